// GLL's test of the next terminal, made for all the arms of a choice at once.
//
// The answer for each choice and kind of token is worked out when it is first needed, so a
// nonterminal with thousands of alternates costs only those that can start here.
#pragma once

#include "backends/gll/grammar.h"
#include "runtime/input_view.h"

namespace sevm::gll {

class Selector {
 public:
  Selector(runtime::Session& session, const Grammar& grammar, runtime::InputView& input);

  /// The arms of `choice` that can go on at `position`. Valid until the next selection or lowering.
  std::span<const Arm> select(ChoiceId choice, Position position) {
    if (grammar_[choice].count == 0 || !input_.looking(position)) return grammar_.arms(choice);
    const bool scanned = choice < modes_.size() && modes_[choice].valid();
    const opt::KindId kind =
        input_.token(scanned ? modes_[choice] : add_mode(choice), position).kind;
    uint32_t known = table_.get(choice, kind);
    if (known == 0) [[unlikely]] {
      known = add_selection(choice, kind);
    }
    return arms_.slice(bounds_[known - 1], bounds_[known] - bounds_[known - 1]);
  }

 private:
  opt::ModeId add_mode(ChoiceId choice);
  uint32_t add_selection(ChoiceId choice, opt::KindId kind);

  runtime::Session& session_;
  const Grammar& grammar_;
  runtime::InputView& input_;
  Buffer<opt::ModeId> modes_;  // By choice.
  LazyTable table_;            // By choice and kind: the bound that ends a selection.
  Buffer<uint32_t> bounds_;    // Within `arms_`.
  Buffer<Arm> arms_;
};

}  // namespace sevm::gll
