#include "vm/states.h"

#include "opt/loops.h"
#include "support/sorted.h"

namespace sevm::vm {

using opt::Feature;
using opt::Item;
using opt::SlotId;

States::States(runtime::Session& session)
    : session_(session),
      merging_(session.options.has(Feature::Subsets)),
      inlining_(merging_ && session.options.has(Feature::StaticReductions)),
      closure_(session.budget),
      keys_(session.budget),
      infos_(session.budget),
      sites_(session.budget),
      call_sets_(session.budget),
      call_set_starts_(session.budget),
      resumes_(session.budget),
      slot_states_(session.budget),
      corners_(session.budget) {
  intern_state(std::array<uint32_t, 2>{});
}

States::Resume States::resume_of(StateId state) const {
  const auto key = items(state);
  if (infos_[state].type == Type::Resume) return {StateId(key[0]), StateId(key[1])};
  return {StateId(key[0]), kDead, mir::RuleId(key[1])};
}

const std::vector<bool>& States::loops(VersionId version) {
  if (version >= loops_.size()) loops_.resize(version + 1);
  if (loops_[version].empty()) {
    session_.budget.tick(static_cast<int64_t>(session_.program().slot_count()));
    loops_[version] = opt::find_loops(session_.program(), session_.versions[version], inlining_);
  }
  return loops_[version];
}

StateId States::intern(Type type, VersionId version, std::span<const uint32_t> items) {
  if (items.empty()) return kDead;
  key_ = {static_cast<uint32_t>(type), version};
  key_.insert(key_.end(), items.begin(), items.end());
  return intern_state(key_);
}

StateId States::intern_state(std::span<const uint32_t> key) {
  const StateId state(keys_.intern(key));
  session_.budget.tick(static_cast<int64_t>(key.size()));
  if (state == infos_.size()) infos_.push_back(describe(state));
  return state;
}

States::Info States::describe(StateId state) {
  const auto key = keys_[state];
  const auto items = key.subspan(2);
  Info info{.version = VersionId(key[1]), .type = static_cast<Type>(key[0])};
  const opt::Lookahead& lookahead = session_.versions.lookahead(info.version);
  viable_.clear();
  observed_.clear();
  if (info.type == Type::Resume || info.type == Type::BarrierResume) {
    observed_.push_back(infos_[items[0]].observed);
    observed_.push_back(info.type == Type::Resume ? infos_[items[1]].observed
                                                  : lookahead.follow(mir::RuleId(items[1])));
  } else {
    for (const uint32_t item : items) {
      viable_.push_back(lookahead.viable(Item::slot(item)));
      observed_.push_back(lookahead.observed(Item::slot(item)));
      info.guarded |= session_.program()[Item::slot(item)].kind == opt::SlotKind::Guard;
    }
    const size_t budget = session_.options.state_budget;
    const bool spent = size() > budget || keys_.volume() > 500 * budget;
    info.split = items.size() > 1 && (!merging_ || (spent && info.type == Type::Plain));
  }
  info.viable = session_.versions.sets().unite(viable_);
  info.observed = session_.versions.sets().unite(observed_);
  info.mode = session_.scanner.mode(info.version, info.observed);
  return info;
}

opt::Closure::Scope States::scope(Type type, VersionId version) const {
  return {session_.program(), session_.versions[version], type == Type::Start && inlining_};
}

StateId States::close(Type type, VersionId version, std::span<const SlotId> seeds) {
  return intern(type, version, closure_(scope(type, version), seeds));
}

StateId States::build_at(SlotId slot, VersionId version) {
  const StateId state = close(Type::Plain, version, {&slot, 1});
  slot_states_.insert({slot, version}, state);
  return state;
}

StateId States::start(VersionId version, std::span<const SlotId> calls) {
  const opt::Program& program = session_.program();
  key_.clear();
  for (const SlotId call : calls) key_.push_back(program[call].match());
  sort_unique(key_);
  key_.push_back(version);
  const uint32_t call_set = call_sets_.intern(key_);
  if (call_set == call_set_starts_.size()) {
    key_.pop_back();
    seeds_.clear();
    for (const uint32_t match : key_) {
      session_.versions[version].for_each_member(
          program, opt::MatchId(match), [&](auto rule) { seeds_.push_back(program.entry(rule)); });
    }
    call_set_starts_.push_back(close(Type::Start, version, seeds_));
  }
  return call_set_starts_[call_set];
}

StateId States::decide(StateId state, KindId kind) {
  const Info info = infos_[state];
  if (!info.guarded) return state;
  seeds_.clear();
  for (const uint32_t item : items(state)) seeds_.push_back(Item::slot(item));
  const opt::Lookahead& lookahead = session_.versions.lookahead(info.version);
  opt::Closure::Scope deciding = scope(info.type, info.version);
  deciding.decide = [&](const opt::Slot& guard) {
    return lookahead.decide(session_.program(), guard, session_.scanner.kinds()[kind]);
  };
  return intern(info.type, info.version, closure_(deciding, seeds_));
}

SiteId States::site(StateId start, std::span<const SlotId> calls) {
  key_ = {start};
  key_.insert(key_.end(), calls.begin(), calls.end());
  return intern_site(key_);
}

SiteId States::intern_site(std::span<const uint32_t> key) {
  const uint32_t known = sites_.size();
  const SiteId site(sites_.intern(key));
  if (site == known) resumes_.add_row();
  return site;
}

StateId States::at(std::vector<SlotId>& slots, VersionId version) {
  sort_unique(slots);
  return slots.size() == 1 ? at(slots[0], version) : close(Type::Plain, version, slots);
}

States::Calls States::index_calls(std::span<const uint32_t> slots) const {
  const opt::Program& program = session_.program();
  Calls calls;
  for (const uint32_t id : slots) {
    if (id != opt::Program::kStop)
      calls.emplace_back(program[program[SlotId(id)].match()].rule, id);
  }
  std::ranges::sort(calls);
  return calls;
}

/// The state of those of `calls` that a reduction of `rule` resumes.
StateId States::after_calls(VersionId version, const Calls& calls, mir::RuleId rule) {
  const opt::Program& program = session_.program();
  seeds_.clear();
  const auto resume_callers_of = [&](mir::RuleId callee) {
    for (const auto& [ignored, id] : slots_under(calls, callee)) {
      session_.budget.tick();
      const opt::Slot& call = program[id];
      if (session_.versions[version].admits(program, call.match(), rule))
        seeds_.push_back(call.next);
    }
  };
  resume_callers_of(rule);
  for (const mir::Membership& membership : program.module()[rule].part_of)
    resume_callers_of(membership.abstract);
  return at(seeds_, version);
}

StateId States::build_resume(SiteId site, mir::RuleId rule) {
  const StateId start = start_of(site);
  const VersionId version = infos_[start].version;
  if (!waiting_calls_.contains(start)) {
    std::vector<uint32_t> waiting;
    for (const uint32_t item : items(start)) {
      if (Item::waits(item)) waiting.push_back(Item::slot(item));
    }
    waiting_calls_[start] = index_calls(waiting);
  }
  if (!site_calls_.contains(site)) site_calls_[site] = index_calls(sites_[site].subspan(1));
  if (corners_.find({start, rule}) == nullptr) {
    corners_.insert({start, rule}, after_calls(version, waiting_calls_[start], rule));
  }
  const uint32_t corner = *corners_.find({start, rule});
  const StateId state =
      is_barrier(site)
          ? intern(Type::BarrierResume, version, std::array<uint32_t, 2>{corner, rule})
          : intern(Type::Resume, version,
                   std::array<uint32_t, 2>{corner, after_calls(version, site_calls_[site], rule)});
  resumes_.set(site, rule, state + 1);
  return state;
}

}  // namespace sevm::vm
