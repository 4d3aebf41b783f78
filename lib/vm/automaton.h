// The steps of each state, for each kind of token ahead, worked out on demand and cached.
//
// Lookahead is applied here, once: a step that the token rules out is not in the table.
#pragma once

#include "vm/states.h"

namespace sevm::vm {

class Automaton {
 public:
  explicit Automaton(runtime::Session& session);

  States& states() { return states_; }
  const States& states() const { return states_; }
  StateId goal() { return states_.at(session_.program().goal(), runtime::kBaseVersion); }

  StepId step_id(StateId state, KindId kind) {
    if (state >= rows_) [[unlikely]] {
      add_rows();
    }
    const uint32_t known = table_.get(state, kind);
    return known != 0 ? StepId(known) : build(state, kind);
  }
  /// A reference to a step lasts until the next is built.
  const Step& operator[](StepId step) const { return steps_[step]; }
  const Step& step(StateId state, KindId kind) { return (*this)[step_id(state, kind)]; }
  /// The same without lookahead, so that every task that the grammar allows gets to fail.
  const Step& blind_step(StateId state, KindId kind);
  /// One of the steps of a Fork.
  const Step& arm(const Step& fork, uint32_t index) const { return steps_[fork.first() + index]; }

 private:
  class Builder;
  /// The items of a state by what they do, so that one with thousands is not read for each kind.
  struct Digest {
    std::vector<std::pair<opt::TerminalId, opt::SlotId>> terminals;  // Sorted.
    std::vector<opt::SlotId> others;
    std::vector<opt::SlotId> calls;  // Those that go together.
    opt::SetId calls_viable;
    std::optional<Step> call;  // Once it is built, if it is the same for every kind.
  };

  Digest& digest(StateId state);
  void add_rows();
  StepId build(StateId state, KindId kind);
  StepId store(const std::vector<Step>& steps);

  runtime::Session& session_;
  States states_;
  Buffer<Step> steps_;
  KeyMap<5> step_ids_;
  LazyTable table_;
  uint32_t rows_ = 0;
  KeyMap<2> blind_table_;
  std::unordered_map<uint32_t, Digest> digests_;
  Charge charge_;
};

}  // namespace sevm::vm
