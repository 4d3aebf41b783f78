// The top-down filter sets: the paper's S_i, the rules that can begin at one place.
//
// A filter is closed under the left-corner relation of one grammar version. Filters are interned,
// and what is worked out from one is cached, so a parse mostly looks them up.
#pragma once

#include "backends/elr/prefixes.h"
#include "runtime/versions.h"
#include "support/digraph.h"

namespace sevm::elr {

using FilterId = Id<struct FilterTag>;
using runtime::VersionId;

/// Some moves in rising order, within a buffer that may grow while they are taken.
struct MoveList {
  uint32_t first = 0;
  uint32_t end = 0;
};

class Filters {
 public:
  Filters(const runtime::Versions& versions, const Prefixes& prefixes, Budget& budget);

  FilterId nothing(VersionId version) { return uniform(version, 0); }
  FilterId everything(VersionId version) { return uniform(version, UINT32_MAX); }
  /// S_0: the goal and its left corners.
  FilterId initial();
  /// `filter` with the rules of `match` and their left corners.
  FilterId expect(FilterId filter, opt::MatchId match);

  bool holds(FilterId filter, mir::RuleId rule) const { return holds(sets_[filter], rule); }
  /// Whether `filter` holds the rule of the step at `slot`.
  bool passes(FilterId filter, opt::SlotId slot) const {
    return holds(filter, prefixes_.rule_of(slot));
  }
  /// Clause 3: the moves over `rule` with which some rule of `filter` begins.
  MoveList corners(FilterId filter, mir::RuleId rule);

  /// The moves of all lists, here and in the Selector.
  Buffer<MoveId>& lists() { return lists_; }
  /// Calls `visit` for each move of `list` that `except` lacks. It may make more lists.
  template <class Visit>
  void for_each(MoveList list, MoveList except, const Visit& visit) const {
    for (; list.first < list.end; ++list.first) {
      const MoveId move = lists_[list.first];
      while (except.first < except.end && lists_[except.first] < move) ++except.first;
      if (except.first == except.end || lists_[except.first] != move) visit(prefixes_[move]);
    }
  }

  /// In words, roughly.
  size_t volume() const { return sets_.volume() + lists_.size() + 4 * expected_.size(); }
  /// Forgets every filter and list.
  void clear();

 private:
  // A set is a bit for each rule, and last its version.
  static bool holds(std::span<const uint32_t> set, mir::RuleId rule) {
    return (set[rule / 32] >> rule % 32 & 1) != 0;
  }
  FilterId uniform(VersionId version, uint32_t bits);
  void load(FilterId filter) { set_.assign(sets_[filter].begin(), sets_[filter].end()); }
  void add_rule(mir::RuleId rule);
  FilterId close();

  const runtime::Versions& versions_;
  const opt::Program& program_;
  const Prefixes& prefixes_;
  Budget& budget_;
  Digraph corners_of_;  // From a rule to the matches that it can begin with.
  Digraph moves_over_;  // From a rule, abstract or not, to the Corner moves that name it.
  Interner<uint32_t> sets_;
  KeyMap<2> uniform_;
  KeyMap<2> expected_;
  KeyMap<2> corner_ids_;  // Into `corners_`.
  Buffer<MoveList> corners_;
  Buffer<MoveId> lists_;
  std::vector<uint32_t> set_;       // The set being made,
  std::vector<opt::MatchId> open_;  // and the matches that it has yet to take in.
};

}  // namespace sevm::elr
