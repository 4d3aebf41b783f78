#include "vm/scan_planner.h"

#include <algorithm>
#include <set>

#include "vm/word_finder.h"

namespace sevm::vm {
namespace {

using opt::DfaStateId;
using opt::Transition;
using runtime::KindId;

constexpr size_t kMaxScanStates = 1500;
/// A class like "any character" needs this many states after a lead byte; Unicode's letters need
/// hundreds, and are left to the tables.
constexpr size_t kMaxLeadTargets = 12;

}  // namespace

ScanPlanner::ScanPlanner(runtime::Scanner& scanner, size_t most_states, Plan& plan)
    : dfa_(scanner.dfa()), most_states_(std::min(most_states, kMaxScanStates)), plan_(plan) {
  kind(opt::Kinds::kNothing);
  for (unsigned byte = 0; byte < 256; ++byte) {
    plan.blanks[byte] = scanner.is_blank(static_cast<uint8_t>(byte));
    plan.layout_leads[byte] =
        !plan.blanks[byte] && scanner.may_start_layout(static_cast<uint8_t>(byte));
  }
  if (plan.layout_leads.any()) {
    const DfaStateId start = dfa_.start(scanner.layout_mode());
    for (opt::Symbol symbol = 0; symbol < opt::Dfa::kSymbols; ++symbol) {
      layout_nullable_ |= dfa_.explore(start, symbol).has(Transition::kAccepts);
    }
    plan.layout = explore(start, ~plan.layout_leads, true);
  }
}

uint32_t ScanPlanner::kind(KindId kind) {
  const auto [found, fresh] = kinds_.try_emplace(kind, kinds_.size());
  if (fresh) {
    kind_ids_.push_back(kind);
    plan_.manifest.kinds.emplace_back(dfa_.kinds()[kind].begin(), dfa_.kinds()[kind].end());
  }
  return found->second;
}

uint32_t ScanPlanner::mode(runtime::ModeId id) {
  const auto [found, fresh] = modes_.try_emplace(id, modes_.size());
  if (!fresh) return found->second;
  const DfaStateId start = dfa_.start(id);
  plan_.manifest.modes.emplace_back(dfa_.players(id).begin(), dfa_.players(id).end());
  ScanMode mode;
  ByteSet skipped = plan_.blanks;
  const bool room =
      plan_.scan_states.size() < most_states_ && dfa_.players(id).size() <= Words::kMaxKeywords;
  if (auto words = plan_.vectors && room ? find_words(dfa_, start) : std::nullopt) {
    skipped |= words->first;
    mode.words = add_words(std::move(*words));
  }
  mode.start = explore(start, skipped, false);
  plan_.modes.push_back(mode);
  mode_kinds_.push_back(reachable_kinds(mode));
  // The end of the input is always left to the tables, but what follows from it is not.
  const Transition end = dfa_.explore(start, opt::kEndOfInput);
  if (!end.has(Transition::kUnsure)) mode_kinds_.back().push_back(end.kind());
  return found->second;
}

std::optional<KindId> ScanPlanner::kind_of_byte(uint32_t mode, unsigned byte) const {
  const ScanEdge first = plan_.scan_states[plan_.modes[mode].start].edges[byte];
  if (first.to != ScanEdge::To::State || first.accepts || plan_.layout_leads[byte])
    return std::nullopt;
  const auto& after = plan_.scan_states[first.target].edges;
  const bool whole =
      after[0].to == ScanEdge::To::Kind && after[0].accepts &&
      std::ranges::all_of(after, [&](const ScanEdge& edge) { return edge == after[0]; });
  if (!whole) return std::nullopt;
  const KindId kind = kind_ids_[after[0].target];
  const Transition at_end = dfa_.explore(dfa_states_[first.target], opt::kEndOfInput);
  return at_end.has(Transition::kAccepts) && at_end.kind() == kind ? std::optional(kind)
                                                                   : std::nullopt;
}

uint32_t ScanPlanner::add_words(Words words) {
  words.plain_kind = kind(KindId(words.plain_kind));
  for (auto& keyword : words.keywords) keyword.second = kind(KindId(keyword.second));
  const auto index = std::ranges::find(plan_.words, words) - plan_.words.begin();
  if (index == std::ssize(plan_.words)) plan_.words.push_back(std::move(words));
  return static_cast<uint32_t>(index);
}

uint32_t ScanPlanner::state(DfaStateId id, bool layout) {
  const auto [found, fresh] = states_.try_emplace(id, plan_.scan_states.size());
  if (fresh) {
    plan_.scan_states.push_back({.layout = layout});
    dfa_states_.push_back(id);
  }
  return found->second;
}

ScanEdge ScanPlanner::edge(DfaStateId from, unsigned byte, bool layout) {
  const Transition next = dfa_.explore(from, byte);
  const bool accepts = next.has(Transition::kAccepts);
  if (next.has(Transition::kUnsure)) return {};
  if (next.has(Transition::kFinal)) {
    // Layout that can be empty does not tell by its kind whether it has read anything.
    if (layout && !accepts && layout_nullable_) return {};
    const bool matched = next.kind() != opt::Kinds::kNothing;
    return {ScanEdge::To::Kind, accepts, layout ? uint32_t{matched} : kind(next.kind())};
  }
  if (plan_.scan_states.size() >= most_states_ && !states_.contains(next.state())) return {};
  return {ScanEdge::To::State, accepts, state(next.state(), layout)};
}

/// Plans `start` without its `skipped` bytes, and all the new states that it leads to.
uint32_t ScanPlanner::explore(DfaStateId start, const ByteSet& skipped, bool layout) {
  // A start state is planned apart, since a loop may also come back to it in full.
  const auto first = static_cast<uint32_t>(plan_.scan_states.size());
  plan_.scan_states.push_back({.layout = layout});
  dfa_states_.push_back(start);
  for (; explored_ < plan_.scan_states.size(); ++explored_) {
    const DfaStateId from = dfa_states_[explored_];
    std::set<uint32_t> lead_targets;
    for (unsigned byte = 0xC0; byte < 256 && lead_targets.size() <= kMaxLeadTargets; ++byte) {
      const Transition next = dfa_.explore(from, byte);
      if (!next.has(Transition::kFinal)) lead_targets.insert(next.state());
    }
    const unsigned end = lead_targets.size() <= kMaxLeadTargets ? 256 : 128;
    for (unsigned byte = 0; byte < end; ++byte) {
      if (explored_ == first && skipped[byte]) continue;
      const ScanEdge next = edge(from, byte, layout);
      plan_.scan_states[explored_].edges[byte] = next;
    }
  }
  return first;
}

std::vector<KindId> ScanPlanner::reachable_kinds(const ScanMode& mode) const {
  std::set<uint32_t> kinds;
  if (mode.words) {
    kinds.insert(plan_.words[*mode.words].plain_kind);
    for (const auto& keyword : plan_.words[*mode.words].keywords) kinds.insert(keyword.second);
  }
  std::vector<bool> seen(plan_.scan_states.size());
  for (std::vector<uint32_t> work = {mode.start}; !work.empty();) {
    const ScanState& from = plan_.scan_states[work.back()];
    work.pop_back();
    ScanEdge last;
    for (const ScanEdge& next : from.edges) {
      if (std::exchange(last, next) == next) continue;
      if (next.to == ScanEdge::To::Kind) kinds.insert(next.target);
      if (next.to != ScanEdge::To::State || seen[next.target]) continue;
      seen[next.target] = true;
      work.push_back(next.target);
    }
  }
  std::vector<KindId> ids;
  ids.reserve(kinds.size());
  for (const uint32_t index : kinds) ids.push_back(kind_ids_[index]);
  return ids;
}

}  // namespace sevm::vm
