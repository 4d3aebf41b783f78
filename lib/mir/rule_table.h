// The rules of a module while more are being added to it.
//
// The rules that the module already had stay as they are. A new rule has a provisional id, because
// helpers are found late but must follow their rule; finish() gives the final ones.
#pragma once

#include <deque>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "mir/mir.h"

namespace sevm::mir {

class RuleTable {
 public:
  explicit RuleTable(Module base);

  /// Everything but the new rules.
  Module& module() { return module_; }
  const Module& module() const { return module_; }

  size_t size() const { return module_.rules.size() + added_.size(); }
  /// References stay valid until finish().
  const Rule& operator[](RuleId id) const;
  Rule& edit(RuleId id) { return added_[id - module_.rules.size()].rule; }

  /// A rule, token or abstract rule. Neither result is valid if there is no such name.
  RuleId find(std::string_view name) const;
  ExtensionId find_extension(const std::string& name) const;

  RuleId add(Rule rule) { return add_helper(RuleId(size()), std::move(rule)); }
  RuleId add_helper(RuleId owner, Rule rule);
  void add_extension(const std::string& name);

  Module finish() &&;

 private:
  struct Added {
    Rule rule;
    RuleId owner;
  };

  void index(RuleId id);

  Module module_;
  std::deque<Added> added_;
  std::unordered_map<std::string_view, RuleId> by_name_;
  std::unordered_map<std::string, ExtensionId> extensions_;
};

/// Whether a grammar can call the rule by its name.
inline bool is_named(const Rule& rule) { return rule.kind <= RuleKind::Abstract; }

}  // namespace sevm::mir
