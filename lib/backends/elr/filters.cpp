#include "backends/elr/filters.h"

#include <algorithm>

namespace sevm::elr {
namespace {

/// A graph on the rules, with the edges that `add_edges` gives for each Corner move.
template <class AddEdges>
Digraph from_corners(const Prefixes& prefixes, const AddEdges& add_edges) {
  Digraph::Edges edges;
  prefixes.for_each_move(Prefixes::kEmpty, [&](MoveId id, const Move& move) {
    if (move.action == Action::Corner) add_edges(edges, id, move);
  });
  return {prefixes.goal() + size_t{1}, edges};
}

Digraph left_corners(const opt::Program& program, const Prefixes& prefixes) {
  return from_corners(prefixes, [&](Digraph::Edges& edges, MoveId /*id*/, const Move& move) {
    for (const opt::SlotId slot : prefixes.slots(move)) {
      edges.emplace_back(prefixes.rule_of(slot), program[slot].match());
    }
  });
}

Digraph moves_by_callee(const opt::Program& program, const Prefixes& prefixes) {
  return from_corners(prefixes, [&](Digraph::Edges& edges, MoveId id, const Move& move) {
    edges.emplace_back(program[program[move.slot].match()].rule, id);
  });
}

}  // namespace

Filters::Filters(const runtime::Versions& versions, const Prefixes& prefixes, Budget& budget)
    : versions_(versions),
      program_(versions.program()),
      prefixes_(prefixes),
      budget_(budget),
      corners_of_(left_corners(program_, prefixes)),
      moves_over_(moves_by_callee(program_, prefixes)),
      sets_(budget),
      uniform_(budget),
      expected_(budget),
      corner_ids_(budget),
      corners_(budget),
      lists_(budget) {}

void Filters::clear() {
  sets_.clear();
  uniform_.clear();
  expected_.clear();
  corner_ids_.clear();
  corners_.clear();
  lists_.clear();
}

FilterId Filters::uniform(VersionId version, uint32_t bits) {
  const auto [known, fresh] = uniform_.insert({version, bits});
  if (fresh) {
    set_.assign(prefixes_.goal() / 32 + 1, bits);
    set_.push_back(version);
    known = sets_.intern(set_);
  }
  return FilterId(known);
}

FilterId Filters::initial() {
  load(expect(nothing(runtime::kBaseVersion), program_[program_.goal()].match()));
  add_rule(prefixes_.goal());
  return close();
}

FilterId Filters::expect(FilterId filter, opt::MatchId match) {
  const auto [known, fresh] = expected_.insert({filter, match});
  if (fresh) {
    load(filter);
    open_.push_back(match);
    known = close();
  }
  return FilterId(known);
}

void Filters::add_rule(mir::RuleId rule) {
  budget_.tick();
  if (holds(set_, rule)) return;
  set_[rule / 32] |= 1U << rule % 32;
  for (const uint32_t match : corners_of_.successors(rule)) open_.emplace_back(match);
}

FilterId Filters::close() {
  const opt::Version& version = versions_[VersionId(set_.back())];
  std::vector<bool> taken(program_.match_count());
  while (!open_.empty()) {
    const opt::MatchId match = open_.back();
    open_.pop_back();
    if (taken[match]) continue;
    taken[match] = true;
    version.for_each_member(program_, match, [&](mir::RuleId rule) { add_rule(rule); });
  }
  budget_.tick(std::ssize(set_));
  return FilterId(sets_.intern(set_));
}

MoveList Filters::corners(FilterId filter, mir::RuleId rule) {
  const auto [index, fresh] =
      corner_ids_.insert({filter, rule}, static_cast<uint32_t>(corners_.size()));
  if (!fresh) return corners_[index];
  const opt::Version& version = versions_[VersionId(sets_[filter].back())];
  const auto first = static_cast<uint32_t>(lists_.size());
  const auto add_moves_over = [&](mir::RuleId callee) {
    for (const uint32_t id : moves_over_.successors(callee)) {
      const Move& move = prefixes_[MoveId(id)];
      budget_.tick(move.slot_count);
      const auto passing = [&](opt::SlotId slot) { return passes(filter, slot); };
      if (version.admits(program_, program_[move.slot].match(), rule) &&
          std::ranges::any_of(prefixes_.slots(move), passing)) {
        lists_.push_back(MoveId(id));
      }
    }
  };
  add_moves_over(rule);
  for (const mir::Membership& membership : program_.module()[rule].part_of) {
    add_moves_over(membership.abstract);
  }
  std::sort(lists_.begin() + first, lists_.end());
  corners_.push_back({first, static_cast<uint32_t>(lists_.size())});
  return corners_.back();
}

}  // namespace sevm::elr
