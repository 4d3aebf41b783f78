// The scanner's automaton, built on demand: it reads the bytes at one place and says which of a
// *mode's* terminals match there.
//
// The answer is a *kind*: the terminals that matched, in groups of equal length, longest first.
// A state remembers the kind so far, so that running the automaton takes no work per terminal,
// and the longest-match rule is applied as states are built. A match is noticed one byte late,
// which lets a token look one byte ahead.
#pragma once

#include <array>
#include <vector>

#include "opt/threads.h"

namespace sevm::opt {

using ModeId = Id<struct ModeTag>;
using KindId = Id<struct KindTag>;
using DfaStateId = Id<struct DfaStateTag>;

/// Kinds, interned. A kind is a sequence of terminals in which each group ends with kGroupEnd.
/// It may also list, after kUnsure, terminals that the automaton could not decide.
class Kinds {
 public:
  static constexpr KindId kNothing{0};
  static constexpr uint32_t kGroupEnd = UINT32_MAX;
  static constexpr uint32_t kUnsure = UINT32_MAX - 1;

  explicit Kinds(Budget& budget) : kinds_(budget) { kinds_.intern({}); }

  KindId intern(std::span<const uint32_t> kind);
  Matched operator[](KindId kind) const { return kinds_[kind]; }
  uint32_t size() const { return kinds_.size(); }
  /// The index of the group that holds `terminal`, if it matched.
  std::optional<uint32_t> group_of(KindId kind, TerminalId terminal) const;
  TerminalId first_of_group(KindId kind, uint32_t group) const;

 private:
  Interner<uint32_t> kinds_;
};

class Transition {
 public:
  static constexpr uint32_t kAccepts = 1;  ///< The longest match so far ends before this symbol.
  static constexpr uint32_t kFinal = 2;    ///< No terminal goes on.
  static constexpr uint32_t kLoops = 4;    ///< It leads to its own state.
  static constexpr uint32_t kUnsure = 8;   ///< Final, and the kind lists undecided terminals.
  static constexpr uint32_t kUnknown = 16;
  static constexpr unsigned kFlagBits = 5;

  Transition() = default;
  Transition(uint32_t target, uint32_t flags) : bits_(target << kFlagBits | flags) {}

  bool has(uint32_t flags) const { return (bits_ & flags) != 0; }
  DfaStateId state() const { return DfaStateId(bits_ >> kFlagBits); }
  KindId kind() const { return KindId(bits_ >> kFlagBits); }
  uint32_t bits() const { return bits_; }
  auto operator<=>(const Transition&) const = default;

 private:
  uint32_t bits_ = kUnknown;
};

class Dfa {
 public:
  static constexpr size_t kSymbols = 257;

  /// A terminal of a mode.
  static constexpr uint32_t player(TerminalId terminal, bool competes) {
    return terminal << 1 | (competes ? 1 : 0);
  }
  static constexpr TerminalId terminal_of(uint32_t player) { return TerminalId(player >> 1); }
  static constexpr bool competes(uint32_t player) { return (player & 1) != 0; }

  Dfa(const Program& program, uint32_t state_budget, Budget& budget);
  void set_program(const Program& program) { program_ = &program; }

  /// `players` is sorted.
  ModeId mode(std::span<const uint32_t> players);
  std::span<const uint32_t> players(ModeId mode) const { return modes_[mode]; }
  uint32_t mode_count() const { return modes_.size(); }
  Kinds& kinds() { return kinds_; }
  const Kinds& kinds() const { return kinds_; }

  /// Over its budget the automaton starts afresh, and epoch() changes. So start() and next() end
  /// the life of every state but the one that they return. Modes and kinds last.
  DfaStateId start(ModeId mode) {
    return starts_[mode].valid() ? starts_[mode] : build_start(mode);
  }
  Transition next(DfaStateId state, Symbol symbol) {
    const Transition known = table_[state * kSymbols + symbol];
    return known.has(Transition::kUnknown) ? build(state, symbol, true) : known;
  }
  /// Like next(), but goes over the budget rather than start afresh.
  Transition explore(DfaStateId state, Symbol symbol) {
    const Transition known = table_[state * kSymbols + symbol];
    return known.has(Transition::kUnknown) ? build(state, symbol, false) : known;
  }
  /// kSymbols transitions for each state. Valid until one is built.
  const Transition* table() const { return table_.data(); }
  uint32_t state_count() const { return states_.size(); }
  uint32_t epoch() const { return epoch_; }

  /// Sorted players, each of which matches the same text, less the competitors that lose there.
  void drop_losers(std::vector<uint32_t>& group) const;

 private:
  struct State {
    std::vector<std::pair<uint32_t, ThreadId>> live;  // By player.
    std::vector<uint32_t> history;                    // The kind so far, in players.
    std::vector<uint32_t> unsure;
  };

  DfaStateId build_start(ModeId mode);
  Transition build(DfaStateId from, Symbol symbol, bool may_restart);
  void decode(DfaStateId id, State& state) const;
  DfaStateId intern(const State& state);
  void add_player(uint32_t player, Verdict verdict);
  void update_history();
  Transition finish(uint32_t flags);

  const Program* program_;
  uint32_t state_budget_;
  Budget& budget_;
  Threads threads_;
  Kinds kinds_;
  Interner<uint32_t> modes_;
  Interner<uint32_t> states_;
  Buffer<DfaStateId> starts_;
  Buffer<Transition> table_;
  uint32_t epoch_ = 0;

  // Scratch for build().
  State from_;
  DfaStateId decoded_;  // The state that `from_` holds.
  State to_;
  std::vector<uint32_t> accepted_;
  std::vector<ThreadId> successors_;
  std::vector<uint32_t> key_;
};

}  // namespace sevm::opt
