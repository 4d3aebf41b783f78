// The states of subset construction, and the sites at which they call, built on demand.
//
// A *state* is an epsilon-closure of slots, all with one origin. A *start* state also holds the
// rules that its own rules call first, so who waits at an entry's origin is known from the state
// alone. A *site* pairs the calls that a state makes with the start state that serves them. After
// a reduction, a task is in a *resume* state, which names both kinds of waiter: those in the start
// state (left corners), and the caller.
//
// Past the budget a new state is *split*: it forks into one task for each slot.
#pragma once

#include <deque>
#include <unordered_map>

#include "opt/closure.h"
#include "runtime/session.h"
#include "support/lazy_table.h"
#include "vm/step.h"

namespace sevm::vm {

using runtime::FrameId;
using runtime::KindId;
using runtime::ModeId;
using runtime::VersionId;

/// The part of a sorted list of pairs that has `key` first.
template <class Key>
std::span<const std::pair<Key, opt::SlotId>> slots_under(
    const std::vector<std::pair<Key, opt::SlotId>>& list, Key key) {
  const auto [first, last] =
      std::equal_range(list.begin(), list.end(), std::pair(key, opt::SlotId()),
                       [](const auto& a, const auto& b) { return a.first < b.first; });
  return {first, last};
}

class States {
 public:
  enum class Type : uint32_t { Plain, Start, Resume, BarrierResume };
  struct Info {
    ModeId mode;
    VersionId version;
    opt::SetId viable;
    opt::SetId observed;
    Type type = Type::Plain;
    bool split = false;
    bool guarded = false;  ///< It holds a guard, which a token may decide.
  };
  /// The key of a resume state, after its type and version.
  struct Resume {
    StateId corner;
    StateId caller;    ///< Unless it is a barrier's,
    mir::RuleId rule;  ///< in which case this is what was reduced.
  };

  static constexpr StateId kDead{0};

  explicit States(runtime::Session& session);

  uint32_t size() const { return keys_.size(); }
  const Info& operator[](StateId state) const { return infos_[state]; }
  /// Valid until the next state is built.
  std::span<const uint32_t> items(StateId state) const { return keys_[state].subspan(2); }
  Resume resume_of(StateId state) const;
  const std::vector<bool>& loops(VersionId version);

  /// The state of a task that is at `slot`.
  StateId at(opt::SlotId slot, VersionId version) {
    const uint32_t* known = slot_states_.find({slot, version});
    return known != nullptr ? StateId(*known) : build_at(slot, version);
  }
  /// The same for a task that is at all of `slots`, which this reorders.
  StateId at(std::vector<opt::SlotId>& slots, VersionId version);
  /// The start state for `calls`.
  StateId start(VersionId version, std::span<const opt::SlotId> calls);
  /// `state`, gone on through each guard that `kind` decides.
  StateId decide(StateId state, KindId kind);

  /// Without calls it is a *barrier*: the stack's stand-in for a chart entry with many callers.
  SiteId site(StateId start, std::span<const opt::SlotId> calls);
  uint32_t site_count() const { return sites_.size(); }
  StateId start_of(SiteId site) const { return StateId(sites_[site][0]); }
  bool is_barrier(SiteId site) const { return sites_[site].size() == 1; }
  /// The state of a task that has reduced `rule` at `site`.
  StateId resume(SiteId site, mir::RuleId rule) {
    const uint32_t known = resumes_.get(site, rule);
    return known != 0 ? StateId(known - 1) : build_resume(site, rule);
  }

  /// The same if it has been built; otherwise not valid.
  StateId known_resume(SiteId site, mir::RuleId rule) const {
    return StateId(resumes_.get(site, rule) - 1);
  }

  /// Keys name states and sites apart from their numbers, save for the states within them.
  std::span<const uint32_t> key(StateId state) const { return keys_[state]; }
  std::span<const uint32_t> key(SiteId site) const { return sites_[site]; }
  /// Renumbers the states within the key of a state.
  template <class Renumber>
  static void rename(std::vector<uint32_t>& key, const Renumber& renumber) {
    const auto type = static_cast<Type>(key[0]);
    if (type >= Type::Resume) key[2] = renumber(key[2]);
    if (type == Type::Resume) key[3] = renumber(key[3]);
  }
  StateId intern_state(std::span<const uint32_t> key);
  SiteId intern_site(std::span<const uint32_t> key);

 private:
  using Calls = std::vector<std::pair<mir::RuleId, opt::SlotId>>;  // Sorted, by callee.

  StateId intern(Type type, VersionId version, std::span<const uint32_t> items);
  StateId close(Type type, VersionId version, std::span<const opt::SlotId> seeds);
  Info describe(StateId state);
  opt::Closure::Scope scope(Type type, VersionId version) const;
  StateId build_at(opt::SlotId slot, VersionId version);
  StateId build_resume(SiteId site, mir::RuleId rule);
  Calls index_calls(std::span<const uint32_t> slots) const;
  StateId after_calls(VersionId version, const Calls& calls, mir::RuleId rule);

  runtime::Session& session_;
  bool merging_;
  bool inlining_;
  opt::Closure closure_;
  Interner<uint32_t> keys_;
  Buffer<Info> infos_;
  Interner<uint32_t> sites_;
  Interner<uint32_t> call_sets_;
  Buffer<StateId> call_set_starts_;
  LazyTable resumes_;
  KeyMap<2> slot_states_;
  KeyMap<2> corners_;
  std::unordered_map<uint32_t, Calls> waiting_calls_;  // By start state.
  std::unordered_map<uint32_t, Calls> site_calls_;
  std::deque<std::vector<bool>> loops_;  // By version.
  std::vector<uint32_t> key_;
  std::vector<opt::SlotId> seeds_;
  std::vector<opt::SetId> viable_;
  std::vector<opt::SetId> observed_;
};

}  // namespace sevm::vm
