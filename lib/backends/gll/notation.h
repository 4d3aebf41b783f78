// The lowered grammar in words, for `sevm mir --engine gll` and for traces.
#pragma once

#include <string>

#include "backends/gll/stack.h"

namespace sevm::gll {

class Notation {
 public:
  Notation(const runtime::Session& session, const Grammar& grammar)
      : session_(session), grammar_(grammar) {}

  /// As in `L7`.
  static std::string label(SlotId slot);
  /// As in `expr^20`.
  std::string name(opt::MatchId match) const;
  /// What a slot does, as in `match "+" -> L8`.
  std::string action(SlotId id) const;
  /// As in `expr^20@14`, with the origin.
  std::string node(const Stack& stack, NodeId node) const;
  /// As in `L7 of add on expr^20@14`.
  std::string descriptor(const Stack& stack, const Descriptor& descriptor) const;

 private:
  const runtime::Session& session_;
  const Grammar& grammar_;
};

/// The nonterminals and slots of `rule` in the base grammar, or of every rule if it is not valid.
std::string listing(runtime::Session& session, mir::RuleId rule);

}  // namespace sevm::gll
