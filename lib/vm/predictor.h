// Settles a fork by looking further ahead, so that the lone task can stay on the stack path.
//
// It simulates every arm of the fork for a few tokens, with no forest, until all but one have
// died. It asks which kind of token comes next, and which site is so far down the stack, and a
// decision tree keeps the outcome.
#pragma once

#include <array>
#include <optional>

#include "vm/decision_tree.h"
#include "vm/native_runner.h"

namespace sevm::vm {

class Predictor {
 public:
  Predictor(runtime::Session& session, Automaton& automaton, const Stack& stack,
            NativeRunner& native);

  /// The only arm of `fork`, the step of `state` on `token`, that can lead to a parse, if the next
  /// few tokens show that.
  std::optional<uint32_t> predict(StateId state, StepId fork, const runtime::Token& token);

  uint64_t simulations() const { return simulations_; }

 private:
  static constexpr uint32_t kMaxQuestions = 48;
  static constexpr uint32_t kUndecided = UINT32_MAX;

  struct Question {
    enum class Kind : uint8_t { Peek, Scan };
    Kind kind = Kind::Peek;
    uint8_t token = 0;   // Scan: after which of `tokens_`,
    uint32_t group = 0;  // and which group of it.
    uint32_t value = 0;  // The depth, or the mode.
    bool operator==(const Question&) const = default;
  };
  /// A task of the simulation.
  struct Probe {
    uint32_t arm = 0;
    StateId state;
    uint32_t calls = 0;   // Into `calls_`: what it has pushed. 0 is nothing.
    uint32_t popped = 0;  // How much of the real stack it has left.
    uint8_t token = 0;
    uint32_t group = 0;  // Once it has shifted that token.
  };

  uint32_t answer(const Question& question);
  uint32_t simulate(StateId state, StepId fork);
  std::optional<uint32_t> ask(const Question& question);
  std::optional<uint32_t> verdict() const;
  bool shift_probes();
  void advance(Probe probe);
  void take(Probe probe, const Step& step);
  void give_up_on(uint32_t arm);

  runtime::Session& session_;
  Automaton& automaton_;
  States& states_;
  NativeRunner& native_;
  const Stack& stack_;
  DecisionTree<Question> outcomes_;  // By step.
  std::array<runtime::Token, kMaxQuestions + 1> tokens_;
  uint8_t token_count_ = 0;
  uint64_t simulations_ = 0;

  // For one simulation.
  std::vector<DecisionTree<Question>::Asked> asked_;
  std::array<uint8_t, kMaxQuestions> scanned_{};  // By question: the token that a Scan added.
  std::vector<Probe> running_;
  std::vector<Probe> shifted_;
  std::vector<std::pair<SiteId, uint32_t>> calls_;
  uint32_t survivor_ = kUndecided;  // An arm that cannot be followed to its end.
  bool hopeless_ = false;
  int fuel_ = 0;
};

}  // namespace sevm::vm
