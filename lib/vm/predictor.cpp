#include "vm/predictor.h"

#include <algorithm>

namespace sevm::vm {
namespace {

constexpr int kMaxTokens = 10;
constexpr uint32_t kMaxDepth = 16;
constexpr int kMaxSteps = 400;
constexpr size_t kMaxProbes = 16;

}  // namespace

Predictor::Predictor(runtime::Session& session, Automaton& automaton, const Stack& stack,
                     NativeRunner& native)
    : session_(session),
      automaton_(automaton),
      states_(automaton.states()),
      native_(native),
      stack_(stack),
      outcomes_(session.budget) {}

inline uint32_t Predictor::answer(const Question& question) {
  if (question.kind == Question::Kind::Peek) return stack_[stack_.size() - 1 - question.value].site;
  const Position end = session_.scanner.end_of_group(tokens_[question.token], question.group);
  return (tokens_[token_count_++] = native_.scan(ModeId(question.value), end)).kind;
}

std::optional<uint32_t> Predictor::predict(StateId state, StepId fork,
                                           const runtime::Token& token) {
  tokens_[0] = token;
  token_count_ = 1;
  const auto known =
      outcomes_.find(fork, [&](const Question& question) { return answer(question); });
  const uint32_t arm = known ? *known : simulate(state, fork);
  return arm == kUndecided ? std::nullopt : std::optional(arm);
}

/// Runs the simulation, and adds its questions and its outcome to the tree.
uint32_t Predictor::simulate(StateId state, StepId fork) {
  ++simulations_;
  token_count_ = 1;
  asked_.clear();
  running_.clear();
  shifted_.clear();
  calls_.resize(1);
  survivor_ = kUndecided;
  hopeless_ = false;
  fuel_ = kMaxSteps;
  const Step arms = automaton_[fork];
  for (uint32_t arm = 0; arm < arms.count(); ++arm)
    take({arm, state}, Step(automaton_.arm(arms, arm)));
  std::optional<uint32_t> outcome;
  for (int round = 0; !outcome; ++round) {
    while (!running_.empty() && !hopeless_) {
      const Probe probe = running_.back();
      running_.pop_back();
      advance(probe);
    }
    outcome = verdict();
    if (!outcome && (round == kMaxTokens || !shift_probes())) outcome = kUndecided;
  }
  if (*outcome != kUndecided && automaton_.arm(arms, *outcome).loops) outcome = kUndecided;

  if (outcomes_.is_full()) outcomes_.clear();
  outcomes_.add(fork, asked_, *outcome);
  return *outcome;
}

/// The index in `asked_` of the question, which is asked once. Nothing if there are too many.
std::optional<uint32_t> Predictor::ask(const Question& question) {
  const auto known = std::ranges::find(asked_, question, &DecisionTree<Question>::Asked::question);
  if (known != asked_.end()) return known - asked_.begin();
  if (asked_.size() == kMaxQuestions) return std::nullopt;
  scanned_[asked_.size()] = token_count_;
  asked_.push_back({question, answer(question)});
  return asked_.size() - 1;
}

/// The outcome, if at most one arm is alive.
std::optional<uint32_t> Predictor::verdict() const {
  if (hopeless_) return kUndecided;
  uint32_t alive = survivor_;
  for (const Probe& probe : shifted_) {
    if (alive != kUndecided && alive != probe.arm) return std::nullopt;
    alive = probe.arm;
  }
  return alive;
}

/// Scans the next token for each probe. False if there is no point.
bool Predictor::shift_probes() {
  if (shifted_.size() > kMaxProbes) return false;
  for (Probe probe : shifted_) {
    if (probe.arm == survivor_) continue;
    const auto asked =
        ask({Question::Kind::Scan, probe.token, probe.group, states_[probe.state].mode});
    if (!asked) return false;
    probe.token = scanned_[*asked];
    const auto twin = std::ranges::find_if(running_, [&](const Probe& other) {
      return other.state == probe.state && other.calls == probe.calls &&
             other.popped == probe.popped && other.token == probe.token;
    });
    if (twin == running_.end()) {
      running_.push_back(probe);
    } else if (twin->arm != probe.arm) {
      return false;  // Two arms have met, so they live or die together.
    }
  }
  shifted_.clear();
  return true;
}

void Predictor::give_up_on(uint32_t arm) {
  hopeless_ |= survivor_ != kUndecided && survivor_ != arm;
  survivor_ = arm;
}

void Predictor::advance(Probe probe) {
  if (probe.arm == survivor_) return;
  hopeless_ |= --fuel_ < 0;
  const Step step = automaton_.step(probe.state, tokens_[probe.token].kind);
  if (step.action != Action::Fork) return take(probe, step);
  for (uint32_t arm = 0; arm < step.count(); ++arm) take(probe, Step(automaton_.arm(step, arm)));
}

void Predictor::take(Probe probe, const Step& step) {
  const StateId from = std::exchange(probe.state, step.state);
  if (step.action == Action::Fail) return;
  if (step.action == Action::Shift) {
    probe.group = step.group;
    return shifted_.push_back(probe);
  }
  if (step.calls()) {
    const std::pair call(step.site(), probe.calls);
    probe.calls =
        static_cast<uint32_t>(std::find(calls_.begin() + 1, calls_.end(), call) - calls_.begin());
    if (probe.calls == calls_.size()) calls_.push_back(call);
  } else if (step.reduces()) {
    SiteId site = calls_[probe.calls].first;
    if (probe.calls == 0) {
      const auto asked = probe.popped < kMaxDepth
                             ? ask({.kind = Question::Kind::Peek, .value = probe.popped})
                             : std::nullopt;
      if (!asked) return give_up_on(probe.arm);
      site = SiteId(asked_[*asked].answer);
    }
    probe.state = states_.resume(site, step.rule());
  } else if (step.action == Action::Return) {
    probe.popped += probe.calls == 0 ? 1 : 0;
    probe.calls = calls_[probe.calls].second;
  } else if (step.action == Action::Dynamic) {
    // Values are not simulated: a condition is taken to go both ways.
    const opt::Slot& slot = session_.program()[step.slot()];
    const bool stays = slot.kind == opt::SlotKind::Guard || slot.kind == opt::SlotKind::Compute;
    if (!stays || slot.changes_grammar()) return give_up_on(probe.arm);
    const VersionId version = states_[from].version;
    return opt::for_each_successor(session_.program(), slot, [&](opt::SlotId next) {
      probe.state = states_.at(next, version);
      running_.push_back(probe);
    });
  } else if (step.action == Action::Leave || step.action == Action::Accept) {
    return give_up_on(probe.arm);
  }
  running_.push_back(probe);
}

}  // namespace sevm::vm
