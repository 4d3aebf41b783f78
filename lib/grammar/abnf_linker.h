// Makes rules of ABNF definitions: joins `=/`, gives each call the spelling of its rule's first
// definition, and adds the core rules that are used.
//
// A name is looked for in its own file, then among the core rules, and last in the other files.
// So no ABNF file changes what a core rule means in another.
#pragma once

#include <deque>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "grammar/definition_reader.h"

namespace sevm::grammar {

class AbnfLinker {
 public:
  AbnfLinker(Grammar& grammar, Reporter& reporter, Charge& charge)
      : grammar_(grammar), reporter_(reporter), charge_(charge) {}

  /// Adds the rules of `source`, and after them the core rules that it uses. May throw Refused.
  void add_file(const Source& source);
  /// Once all files are read, settles what crosses between them. May throw Refused.
  void finish();

 private:
  using Index = std::unordered_map<std::string, Rule*>;  // By folded name.
  struct File {
    std::deque<Rule> rules;
    Index index;

    Rule& add(Rule rule);
  };

  const Rule* core_rule(const std::string& key);
  bool is_built_in(const Rule& rule) const { return rule.name.place.source == core_source_.get(); }
  void define(File& file, std::vector<Definition> definitions);
  void report_duplicate(const Name& name, const Name& first);
  void add_alternatives(Rule& rule, Rule addition);
  void resolve_within(File& file, Expr& body);
  void apply_additions(const Index& index);
  void share_core_rules();

  Grammar& grammar_;
  Reporter& reporter_;
  Charge& charge_;
  std::shared_ptr<const Source> core_source_;  // Null until a file is added.
  File core_;
  std::vector<Rule> additions_;  // Each `=/` to a rule that its own file does not define.
};

}  // namespace sevm::grammar
