#include "opt/dfa.h"

#include <algorithm>

namespace sevm::opt {

KindId Kinds::intern(std::span<const uint32_t> kind) {
  if (kinds_.size() == UINT32_MAX >> Transition::kFlagBits) {
    throw LimitReached(LimitReached::Kind::Size, "the input has more than 2^27 kinds of token");
  }
  return KindId(kinds_.intern(kind));
}

std::optional<uint32_t> Kinds::group_of(KindId kind, TerminalId terminal) const {
  uint32_t group = 0;
  for (const uint32_t entry : kinds_[kind]) {
    if (entry == terminal) return group;
    if (entry == kGroupEnd) ++group;
  }
  return std::nullopt;
}

TerminalId Kinds::first_of_group(KindId kind, uint32_t group) const {
  auto at = kinds_[kind].begin();
  while (group > 0) {
    if (*at++ == kGroupEnd) --group;
  }
  return TerminalId(*at);
}

Dfa::Dfa(const Program& program, uint32_t state_budget, Budget& budget)
    : program_(&program),
      state_budget_(state_budget),
      budget_(budget),
      threads_(budget),
      kinds_(budget),
      modes_(budget),
      states_(budget),
      starts_(budget),
      table_(budget) {}

ModeId Dfa::mode(std::span<const uint32_t> players) {
  const ModeId mode(modes_.intern(players));
  starts_.resize(modes_.size());
  return mode;
}

void Dfa::decode(DfaStateId id, State& state) const {
  const auto key = states_[id];
  const auto history = key.subspan(2, key[0]);
  const auto unsure = key.subspan(2 + key[0], key[1]);
  state.history.assign(history.begin(), history.end());
  state.unsure.assign(unsure.begin(), unsure.end());
  state.live.clear();
  for (size_t at = 2 + key[0] + key[1]; at < key.size(); at += 2) {
    state.live.emplace_back(key[at], key[at + 1]);
  }
}

DfaStateId Dfa::intern(const State& state) {
  key_ = {static_cast<uint32_t>(state.history.size()), static_cast<uint32_t>(state.unsure.size())};
  key_.insert(key_.end(), state.history.begin(), state.history.end());
  key_.insert(key_.end(), state.unsure.begin(), state.unsure.end());
  for (const auto& [player, thread] : state.live) {
    key_.push_back(player);
    key_.push_back(thread);
  }
  const DfaStateId id(states_.intern(key_));
  table_.resize(states_.size() * kSymbols);
  return id;
}

/// Takes `successors_` into the state being built, as the threads of `player`.
void Dfa::add_player(uint32_t player, Verdict verdict) {
  if (verdict == Verdict::Yes) accepted_.push_back(player);
  if (successors_.empty() && verdict != Verdict::Unknown) return;
  std::ranges::sort(successors_);
  if (verdict == Verdict::Unknown || successors_[0] == Threads::kGaveUp) {
    to_.unsure.insert(std::ranges::lower_bound(to_.unsure, player), player);
    if (verdict == Verdict::Yes) accepted_.pop_back();
  } else {
    successors_.erase(std::unique(successors_.begin(), successors_.end()), successors_.end());
    for (const ThreadId thread : successors_) to_.live.emplace_back(player, thread);
  }
  successors_.clear();
}

DfaStateId Dfa::build_start(ModeId mode) {
  to_ = {};
  budget_.tick(std::ssize(modes_[mode]));
  for (const uint32_t player : modes_[mode]) {
    if (terminal_of(player) == Program::kEnd) {
      to_.live.emplace_back(player, Threads::kGaveUp);  // It has no threads; see build().
      continue;
    }
    threads_.start(*program_, (*program_)[terminal_of(player)].entry, successors_);
    add_player(player, Verdict::No);
  }
  return starts_[mode] = intern(to_);
}

void Dfa::drop_losers(std::vector<uint32_t>& group) const {
  const auto is_literal = [&](uint32_t player) {
    return (*program_)[terminal_of(player)].kind == Terminal::Kind::Literal;
  };
  if (std::ranges::any_of(group, [&](uint32_t p) { return competes(p) && is_literal(p); })) {
    std::erase_if(group, [&](uint32_t player) { return competes(player) && !is_literal(player); });
  }
}

/// Puts the players that match up to here first, in place of their shorter matches.
void Dfa::update_history() {
  const bool competitor = std::ranges::any_of(accepted_, competes);
  std::vector<uint32_t>& history = to_.history;
  history = accepted_;
  drop_losers(history);
  if (!history.empty()) history.push_back(Kinds::kGroupEnd);
  for (const uint32_t entry : from_.history) {
    const bool outdated =
        entry == Kinds::kGroupEnd
            ? history.empty() || history.back() == Kinds::kGroupEnd
            : (competitor && competes(entry)) || std::ranges::binary_search(accepted_, entry);
    if (!outdated) history.push_back(entry);
  }
}

Transition Dfa::finish(uint32_t flags) {
  key_.clear();
  for (const uint32_t entry : to_.history) {
    key_.push_back(entry == Kinds::kGroupEnd ? entry : terminal_of(entry).value);
  }
  if (!to_.unsure.empty()) {
    flags |= Transition::kUnsure;
    key_.push_back(Kinds::kUnsure);
    for (const uint32_t player : to_.unsure) key_.push_back(terminal_of(player));
  }
  return {kinds_.intern(key_), flags | Transition::kFinal};
}

Transition Dfa::build(DfaStateId from, Symbol symbol, bool may_restart) {
  if (decoded_ != from) decode(decoded_ = from, from_);
  budget_.tick(static_cast<int64_t>(from_.live.size()));
  to_.live.clear();
  to_.unsure = from_.unsure;
  accepted_.clear();
  for (auto at = from_.live.begin(); at != from_.live.end();) {
    const uint32_t player = at->first;
    Verdict verdict = Verdict::No;
    for (; at != from_.live.end() && at->first == player; ++at) {
      if (terminal_of(player) != Program::kEnd) {
        verdict = std::max(verdict, threads_.step(*program_, at->second, symbol, successors_));
      } else if (symbol == kEndOfInput) {
        verdict = Verdict::Yes;
      }
    }
    add_player(player, verdict);
  }
  update_history();

  const uint32_t flags = accepted_.empty() ? 0 : Transition::kAccepts;
  if (to_.live.empty()) return table_[from * kSymbols + symbol] = finish(flags);
  const bool full =
      states_.size() > state_budget_ || states_.volume() > 1000 * size_t{state_budget_};
  if (may_restart && full) {
    states_.clear();
    table_.clear();
    std::ranges::fill(starts_, DfaStateId());
    decoded_ = {};
    ++epoch_;
    return {intern(to_), flags};
  }
  const DfaStateId to = intern(to_);
  return table_[from * kSymbols + symbol] = {to, flags | (to == from ? Transition::kLoops : 0)};
}

}  // namespace sevm::opt
