// Prefixes and items in the paper's notation, for `sevm mir --engine elr` and for traces.
#pragma once

#include <functional>
#include <string>

#include "backends/elr/prefixes.h"

namespace sevm::elr {

class Notation {
 public:
  using RuleTest = std::function<bool(mir::RuleId)>;

  Notation(const opt::Program& program, const Prefixes& prefixes, runtime::Tabular variant)
      : program_(program), prefixes_(prefixes), variant_(variant) {}

  /// As in `P4 [{E, T} -> T]`, with those rules of the prefix that `in_set` holds for.
  std::string item(PrefixId prefix, const RuleTest& in_set) const;
  /// The prefixes and moves that `rule` has a part in, or all if it is not valid.
  std::string listing(mir::RuleId rule) const;

 private:
  std::string name(mir::RuleId rule) const;
  std::string symbol(opt::SlotId id) const;
  std::string symbols(PrefixId prefix) const;
  std::string left_side(PrefixId prefix, const RuleTest& in_set) const;
  std::string action(const Move& move) const;

  const opt::Program& program_;
  const Prefixes& prefixes_;
  runtime::Tabular variant_;
};

}  // namespace sevm::elr
