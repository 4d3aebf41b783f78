#include "opt/threads.h"

#include <algorithm>
#include <array>
#include <unordered_set>

#include "support/sorted.h"

namespace sevm::opt {
namespace {

// Beyond these, a token is left to the oracle.
constexpr uint32_t kMaxLevels = 4;  // Of obligations within obligations.
constexpr size_t kMaxObligations = 32;
constexpr int kMaxRecursion = 2;  // Times that one call is open in a thread.
constexpr int kMaxCalls = 128;    // That are open in a thread.
constexpr size_t kMaxClosure = 100000;

constexpr uint32_t kFinished = UINT32_MAX;

}  // namespace

Threads::Threads(Budget& budget)
    : budget_(budget),
      trie_(budget),
      threads_(budget),
      groups_(budget),
      calls_(budget),
      closures_(budget),
      group_steps_(budget) {
  intern(Thread{.slot = Program::kStop});
  // The empty chain of each level is numbered as the level.
  for (uint32_t level = 0; level < kMaxLevels; ++level) calls_.intern({&level, 1});
}

ThreadId Threads::intern(const Thread& thread) {
  std::array<uint32_t, 4 + 3 * kMaxObligations> key;  // NOLINT: filled up to `size`.
  size_t size = 0;
  const auto put = [&](std::initializer_list<uint32_t> words) {
    for (const uint32_t word : words) key[size++] = word;
  };
  put({thread.slot, thread.progress, thread.calls, thread.tainted ? 1U : 0U});
  for (const auto& [duty, owner, group] : thread.obligations) {
    put({static_cast<uint32_t>(duty), owner, group});
  }
  return ThreadId(threads_.intern({key.data(), size}));
}

Threads::Thread Threads::decode(ThreadId id) const {
  const auto key = threads_[id];
  Thread thread{SlotId(key[0]), key[1], key[2], key[3] != 0};
  for (size_t at = 4; at < key.size(); at += 3) {
    thread.obligations.push_back({static_cast<Duty>(key[at]), key[at + 1], GroupId(key[at + 2])});
  }
  return thread;
}

Threads::GroupId Threads::intern(std::vector<ThreadId>& threads) {
  sort_unique(threads);
  if (!threads.empty() && threads[0] == kGaveUp) threads.resize(1);
  return GroupId(groups_.intern(threads));
}

void Threads::start(const Program& program, SlotId entry, std::vector<ThreadId>& out) {
  program_ = &program;
  if (entry == Program::kStop) return;
  const auto threads = groups_[close(intern(Thread{.slot = entry}))];
  out.insert(out.end(), threads.begin(), threads.end());
}

/// The threads that `seed` leads to without reading: each is at a Text slot, or has ended.
Threads::GroupId Threads::close(ThreadId seed) {
  if (const uint32_t* known = closures_.find({seed})) return GroupId(*known);
  std::vector<ThreadId> work = {seed};
  std::vector<ThreadId> found;
  std::unordered_set<uint32_t> seen;
  while (!work.empty()) {
    budget_.tick();
    const ThreadId id = work.back();
    work.pop_back();
    if (!seen.insert(id).second) continue;
    Thread thread = decode(id);
    const SlotKind kind = (*program_)[thread.slot].kind;
    if (kind == SlotKind::Text || (kind == SlotKind::Reduce && thread.calls < kMaxLevels)) {
      found.push_back(id);
    } else if (seen.size() > kMaxClosure || !expand(std::move(thread), work)) {
      found = {kGaveUp};
      break;
    }
  }
  const GroupId group = intern(found);
  closures_.insert({seed}, group);
  return group;
}

/// Queues the successors of a thread that reads nothing. False to give up.
bool Threads::expand(Thread thread, std::vector<ThreadId>& work) {
  const Slot& slot = (*program_)[thread.slot];
  const auto go = [&](SlotId next) {
    thread.slot = next;
    if (next != Program::kStop) work.push_back(intern(thread));
  };
  switch (slot.kind) {
    case SlotKind::Fork:
      for_each_successor(*program_, slot, go);
      return true;
    case SlotKind::Call:
      return enter(std::move(thread), slot, work);
    case SlotKind::Reduce: {
      const auto call = calls_[thread.calls];
      thread.calls = call[2];
      go((*program_)[SlotId(call[1])].next);
      return true;
    }
    case SlotKind::Guard:
      pass_guard(thread, slot, work);
      return true;
    case SlotKind::Compute:
      pass_compute(std::move(thread), slot, work);
      return true;
    default:
      return slot.kind == SlotKind::Stop;
  }
}

uint32_t Threads::chain(const Thread& thread, SlotId slot) {
  return calls_.intern(std::array<uint32_t, 3>{calls_[thread.calls][0], slot, thread.calls});
}

bool Threads::enter(Thread thread, const Slot& call, std::vector<ThreadId>& work) {
  int open = 0;
  int depth = 0;
  for (uint32_t at = thread.calls; at >= kMaxLevels; at = calls_[at][2]) {
    if (++depth == kMaxCalls) return false;
    if (calls_[at][1] == thread.slot && ++open == kMaxRecursion) return false;
  }
  // Nothing returns to a call that ends its token, so right recursion is a loop.
  if ((*program_)[call.next].kind != SlotKind::Reduce) thread.calls = chain(thread, thread.slot);
  thread.slot = program_->body((*program_)[call.match()].rule);
  if (thread.slot != Program::kStop) work.push_back(intern(thread));
  return true;
}

/// The threads of a guard's predicate, unless `thread` has too many obligations already.
std::optional<Threads::GroupId> Threads::open(const Thread& thread, const Slot& guard) {
  const uint32_t level = calls_[thread.calls][0] + 1;
  if (level == kMaxLevels || thread.obligations.size() == kMaxObligations) return std::nullopt;
  const SlotId body = program_->body((*program_)[guard.match()].rule);
  return close(intern(Thread{.slot = body, .calls = level}));
}

void Threads::pass_guard(const Thread& thread, const Slot& guard, std::vector<ThreadId>& work) {
  Thread base = thread;
  Verdict verdict = Verdict::Unknown;
  std::optional<GroupId> pending;
  if (guard.is(mir::Op::CtlLookSpan)) {
    if (const auto watched = take_watch(base, thread.slot)) verdict = ended(*watched);
  } else if ((pending = open(thread, guard))) {
    if (ended(*pending) == Verdict::Yes) verdict = Verdict::Yes;
  }

  for (const bool holds : {true, false}) {
    Thread next = base;
    next.slot = holds ? guard.next : guard.other;
    if (next.slot == Program::kStop || verdict == (holds ? Verdict::No : Verdict::Yes)) continue;
    if (verdict == Verdict::Unknown && pending) {
      const Obligation fresh{holds ? Duty::Match : Duty::Mismatch, 0, *pending};
      if (std::ranges::count(next.obligations, fresh) == 0) next.obligations.push_back(fresh);
    } else if (verdict == Verdict::Unknown) {
      next.tainted = true;
    }
    work.push_back(intern(next));
  }
}

/// Ends the watch that `thread` keeps for the guard of a difference, and returns its threads.
std::optional<Threads::GroupId> Threads::take_watch(Thread& thread, SlotId guard) {
  const uint32_t owner = chain(thread, guard);
  const auto watch = std::ranges::find(thread.obligations, owner, &Obligation::owner);
  if (watch == thread.obligations.end()) return std::nullopt;
  const GroupId group = watch->group;
  thread.obligations.erase(watch);
  return group;
}

void Threads::pass_compute(Thread thread, const Slot& compute, std::vector<ThreadId>& work) {
  if (const SlotId guard = compute.span_guard(); guard != Program::kStop) {
    take_watch(thread, guard);
    if (const auto group = open(thread, (*program_)[guard])) {
      thread.obligations.push_back({Duty::Watch, chain(thread, guard), *group});
    }
  }
  const bool always_passes = compute.instr == nullptr || compute.is(mir::Op::StmtCurrPos) ||
                             compute.is(mir::Op::StmtOriginPos) || compute.is(mir::Op::CtlBr);
  thread.tainted |= !always_passes;
  for_each_successor(*program_, compute, [&](SlotId next) {
    thread.slot = next;
    work.push_back(intern(thread));
  });
}

/// Whether some thread of `group` has ended, whatever comes next.
Verdict Threads::ended(GroupId group) const {
  Verdict verdict = Verdict::No;
  for (const ThreadId id : groups_[group]) {
    const Thread thread = decode(id);
    if ((*program_)[thread.slot].kind == SlotKind::Text) continue;
    if (id != kGaveUp && !thread.tainted && thread.obligations.empty()) return Verdict::Yes;
    verdict = Verdict::Unknown;
  }
  return verdict;
}

/// The progress through a Text slot after `byte`: perhaps kFinished, or nothing on a mismatch.
std::optional<uint32_t> Threads::read(const Slot& text, uint32_t progress, uint8_t byte) {
  const Pattern& pattern = program_->pattern(text);
  if (!pattern.text.empty()) {
    if (pattern.fold(static_cast<char>(byte)) != pattern.text[progress]) return std::nullopt;
    return progress + 1 == pattern.text.size() ? kFinished : progress + 1;
  }
  if (program_->module().bytes) {
    return pattern.characters.contains(byte) ? std::optional(kFinished) : std::nullopt;
  }
  const uint32_t node = trie_.step(pattern.characters, progress, byte);
  if (node == Utf8Trie::kFailed) return std::nullopt;
  return node == Utf8Trie::kMatched ? kFinished : node;
}

/// Lets each obligation read `symbol`, and drops those that are met. False if one is broken.
bool Threads::advance_obligations(Thread& thread, Symbol symbol) {
  std::vector<Obligation> remaining;
  for (Obligation obligation : thread.obligations) {
    const KeyMap<2>::Key key = {obligation.group, symbol};
    if (group_steps_.find(key) == nullptr) {
      const auto span = groups_[obligation.group];
      std::vector<ThreadId> next;
      Verdict before = Verdict::No;
      for (const ThreadId id : std::vector<ThreadId>(span.begin(), span.end())) {
        before = std::max(before, step(*program_, id, symbol, next));
      }
      group_steps_.insert(key, intern(next) << 2 | static_cast<uint32_t>(before));
    }
    const uint32_t stepped = *group_steps_.find(key);
    const auto before = static_cast<Verdict>(stepped & 3);
    obligation.group = GroupId(stepped >> 2);
    if (obligation.duty != Duty::Watch) {
      const bool matched = before == Verdict::Yes || ended(obligation.group) == Verdict::Yes;
      if (!matched && before == Verdict::Unknown) {
        thread.tainted = true;
        continue;
      }
      if (matched || groups_[obligation.group].empty()) {
        if (matched != (obligation.duty == Duty::Match)) return false;
        continue;
      }
    }
    if (std::ranges::count(remaining, obligation) == 0) remaining.push_back(obligation);
  }
  thread.obligations = std::move(remaining);
  return true;
}

Verdict Threads::step(const Program& program, ThreadId id, Symbol symbol,
                      std::vector<ThreadId>& out) {
  program_ = &program;
  if (id == kGaveUp) {
    out.push_back(kGaveUp);
    return Verdict::Unknown;
  }
  const Slot& slot = program[SlotId(threads_[id][0])];
  const bool has_ended = slot.kind == SlotKind::Reduce;
  std::optional<uint32_t> progress;
  if (!has_ended) {
    if (symbol != kEndOfInput) progress = read(slot, threads_[id][1], static_cast<uint8_t>(symbol));
    if (!progress) return Verdict::No;
  }
  Thread thread = decode(id);
  if (!advance_obligations(thread, symbol)) return Verdict::No;
  if (has_ended) {
    return thread.tainted || !thread.obligations.empty() ? Verdict::Unknown : Verdict::Yes;
  }
  thread.progress = *progress == kFinished ? 0 : *progress;
  if (*progress == kFinished) thread.slot = slot.next;
  if (thread.slot == Program::kStop) return Verdict::No;
  const auto next = groups_[close(intern(thread))];
  out.insert(out.end(), next.begin(), next.end());
  return Verdict::No;
}

}  // namespace sevm::opt
