#include "runtime/oracle.h"

#include <algorithm>

#include "support/utf8.h"

namespace sevm::runtime {

using opt::Slot;
using opt::SlotId;
using opt::SlotKind;

Oracle::Oracle(Versions& versions, Frames& frames, Scanner& scanner, Evaluator& evaluator,
               Budget& budget)
    : versions_(versions),
      frames_(frames),
      scanner_(scanner),
      evaluator_(evaluator),
      budget_(budget),
      calls_(budget),
      ends_(budget),
      waiters_(budget),
      jobs_(budget),
      call_ids_(budget),
      ended_(budget),
      seen_(budget) {}

void Oracle::set_input(std::string_view input) {
  input_ = input;
  forget();
}

void Oracle::forget() {
  reach_ = 0;
  calls_.clear();
  ends_.clear();
  waiters_.clear();
  jobs_.clear();
  call_ids_.clear();
  ended_.clear();
}

std::optional<Position> Oracle::longest(SlotId body, FrameId frame, Position start) {
  const Call& call = calls_[ask(body, frame, start)];
  return call.ends == kNil ? std::nullopt : std::optional(call.longest);
}

bool Oracle::holds(const Cursor& at) {
  const opt::Program& program = versions_.program();
  const Slot& guard = program[at.slot];
  const bool span = guard.is(mir::Op::CtlLookSpan);
  const CallId call =
      ask(program.body(program[guard.match()].rule), evaluator_.callee_frame(guard, at.frame),
          span ? evaluator_.span_start(guard, at) : at.position);
  return test(guard, call, at.position);
}

bool Oracle::call_token(Cursor& at) {
  const opt::Program& program = versions_.program();
  const Slot& slot = program[at.slot];
  const Position start = scanner_.skip_layout(at.position);
  const auto end = tokens_->longest(program.body(program[slot.match()].rule),
                                    evaluator_.callee_frame(slot, at.frame), start);
  if (!end) return false;
  at.slot = slot.next;
  at.position = *end;
  return true;
}

bool Oracle::test(const Slot& guard, CallId callee, Position position) const {
  if (!guard.is(mir::Op::CtlLookSpan)) return calls_[callee].ends != kNil;
  for (; callee.valid() && position <= calls_[callee].longest; callee = calls_[callee].tail) {
    budget_.tick();
    if (has_own_end(callee, position)) return true;
  }
  return false;
}

Oracle::CallId Oracle::ask(SlotId body, FrameId frame, Position start) {
  // The parse moves forwards, so what lies wholly behind it will hardly be asked again.
  constexpr size_t kWorthForgetting = 1024;
  if (start > reach_ && calls_.size() > kWorthForgetting) forget();
  const CallId call = open(body, frame, start, nullptr);
  while (!jobs_.empty()) run(jobs_.pop_back());
  seen_.clear();
  return call;
}

/// Finds or starts a call. `then`, if given, is run once the call has been explored.
Oracle::CallId Oracle::open(SlotId body, FrameId frame, Position start, Job* then) {
  const auto [index, fresh] =
      call_ids_.insert({body, frame, start}, static_cast<uint32_t>(calls_.size()));
  const CallId call(index);
  if (then != nullptr) {
    then->callee = call;
    jobs_.push_back(*then);
  }
  if (fresh) {
    reach_ = std::max(reach_, start);
    calls_.push_back({.origin = start});
    jobs_.push_back({.kind = Job::Kind::Finish, .call = call});
    jobs_.push_back({Job::Kind::Run, body, frame, start, call});
  }
  return call;
}

bool Oracle::is_new(const Job& job) {
  return seen_.insert({job.slot, job.frame, job.position, job.call}).fresh;
}

/// Queues a caller at an end of its callee. Only a callee with several ends multiplies paths, so
/// only then is the job looked up; a join or a Compute slot does that for itself.
void Oracle::go_on(const Job& caller, Position position) {
  budget_.tick();
  const Job next = {Job::Kind::Run, caller.slot, caller.frame, position, caller.call};
  const Slot& slot = versions_.program()[next.slot];
  if (slot.join || slot.kind == SlotKind::Compute || !has_many_ends(caller.callee) || is_new(next))
    jobs_.push_back(next);
}

bool Oracle::has_many_ends(CallId call) const {
  return calls_[call].ends != kNil && ends_[calls_[call].ends].next != kNil;
}

/// The first end is not hashed, since most calls have no other.
bool Oracle::has_own_end(CallId call, Position position) const {
  if (calls_[call].first_end == kNil) return false;
  return ends_[calls_[call].first_end].position == position ||
         (has_many_ends(call) && ended_.find({call, position}) != nullptr);
}

/// What the first terminal of a rule says about whether the rule has a match. Most calls fail
/// there, and are not worth remembering.
opt::Verdict Oracle::glance(SlotId body, FrameId frame, Position start) {
  const opt::Program& program = versions_.program();
  const Slot& first = program[body];
  if (first.kind != SlotKind::Text && first.kind != SlotKind::Terminal)
    return opt::Verdict::Unknown;
  const bool matches =
      first.kind == SlotKind::Text
          ? match_text(first, start)
          : scanner_.match(frames_.version(frame), first.terminal(), start).has_value();
  if (!matches) return opt::Verdict::No;
  return program[first.next].kind == SlotKind::Reduce ? opt::Verdict::Yes : opt::Verdict::Unknown;
}

void Oracle::run(Job job) {
  if (job.kind == Job::Kind::Finish) {
    calls_[job.call].explored = true;
    return;
  }
  if (job.kind == Job::Kind::Resume) return resume(job);
  if (job.kind == Job::Kind::Call) {
    const Slot& call = versions_.program()[job.slot];
    const SlotId body = versions_.program().entry_from(call, job.member);
    if (glance(body, job.frame, job.position) == opt::Verdict::No) return;
    job.kind = Job::Kind::Resume;
    job.slot = call.next;
    open(body, evaluator_.callee_frame(call, job.frame), job.position, &job);
    return;
  }
  if (job.kind == Job::Kind::Test) {
    const Slot& guard = versions_.program()[job.slot];
    job.slot = test(guard, job.callee, job.position) ? guard.next : guard.other;
    job.kind = Job::Kind::Run;
  }
  do {
    budget_.tick();
    ++steps_;
  } while (step(job));
}

/// Goes on from each end of the callee so far, and waits for more if left recursion can add any.
void Oracle::resume(const Job& job) {
  Call& callee = calls_[job.callee];
  if (!callee.explored || callee.open_ended) {
    calls_[job.call].open_ended = true;
    waiters_.push_back({job, callee.waiters});
    callee.waiters = static_cast<uint32_t>(waiters_.size() - 1);
  } else if (versions_.program()[job.slot].kind == SlotKind::Reduce &&
             share_ends(job.call, job.callee)) {
    return;
  }
  for (uint32_t end = callee.ends; end != kNil; end = ends_[end].next) {
    go_on(job, ends_[end].position);
  }
}

/// A call that ends wherever a complete one does takes that list as it is, once. Copying it would
/// make right recursion quadratic.
bool Oracle::share_ends(CallId caller, CallId callee) {
  Call& call = calls_[caller];
  if (call.tail.valid() || call.waiters != kNil || !has_many_ends(callee)) return false;
  (call.first_end == kNil ? call.ends : ends_[call.first_end].next) = calls_[callee].ends;
  call.longest = std::max(call.longest, calls_[callee].longest);
  call.tail = callee;
  return true;
}

void Oracle::reduce(CallId id, Position end) {
  if (has_own_end(id, end)) return;
  Call& call = calls_[id];
  if (call.first_end == kNil) {
    call.first_end = static_cast<uint32_t>(ends_.size());
  } else {
    ended_.insert({id, end});
  }
  ends_.push_back({end, call.ends});
  call.ends = static_cast<uint32_t>(ends_.size() - 1);
  call.longest = std::max(call.longest, end);
  for (uint32_t waiter = call.waiters; waiter != kNil; waiter = waiters_[waiter].next) {
    go_on(waiters_[waiter].job, end);
  }
}

bool Oracle::match_text(const Slot& slot, Position& position) const {
  const opt::Pattern& pattern = versions_.program().pattern(slot);
  const std::string_view rest = input_.substr(position);
  if (!pattern.text.empty()) {
    position += static_cast<Position>(pattern.text.size());
    return std::ranges::equal(rest.substr(0, pattern.text.size()), pattern.text, {},
                              [&](char byte) { return pattern.fold(byte); });
  }
  const Decoded next = read_character(rest, 0, versions_.program().module().bytes);
  position += next.length;
  return next.length != 0 && pattern.characters.contains(next.character);
}

/// Runs one slot. False if the job is over, or has left the rest to other jobs.
bool Oracle::step(Job& job) {
  const opt::Program& program = versions_.program();
  const Slot& slot = program[job.slot];
  if (slot.join && slot.kind != SlotKind::Reduce && !is_new(job)) return false;
  Cursor at = {job.slot, job.frame, calls_[job.call].origin, job.position};
  const auto moved = [&](bool alive) {
    job = {Job::Kind::Run, at.slot, at.frame, at.position, job.call};
    return alive;
  };
  switch (slot.kind) {
    case SlotKind::Fork:
      for (const SlotId target : program.targets(slot)) {
        Position position = job.position;
        if (program[target].kind == SlotKind::Text && !match_text(program[target], position))
          continue;
        jobs_.push_back({Job::Kind::Run, target, job.frame, job.position, job.call});
      }
      return false;
    case SlotKind::Text:
      job.slot = slot.next;
      return match_text(slot, job.position);
    case SlotKind::Terminal: {
      const auto end = scanner_.match(frames_.version(job.frame), slot.terminal(), job.position);
      job = {Job::Kind::Run, slot.next, job.frame, end.value_or(0), job.call};
      return end.has_value();
    }
    case SlotKind::Call:
      // Each member is opened by a job of its own, so that open calls always lie on one path.
      versions_[frames_.version(job.frame)].for_each_member(program, slot.match(), [&](auto rule) {
        jobs_.push_back({Job::Kind::Call, job.slot, job.frame, job.position, job.call, {}, rule});
      });
      return false;
    case SlotKind::Guard: {
      const bool span = slot.is(mir::Op::CtlLookSpan);
      const SlotId body = program.body(program[slot.match()].rule);
      const opt::Verdict verdict =
          span ? opt::Verdict::Unknown : glance(body, job.frame, job.position);
      if (verdict != opt::Verdict::Unknown) {
        job.slot = verdict == opt::Verdict::Yes ? slot.next : slot.other;
        return true;
      }
      job.kind = Job::Kind::Test;
      open(body, evaluator_.callee_frame(slot, job.frame),
           span ? evaluator_.span_start(slot, at) : at.position, &job);
      return false;
    }
    case SlotKind::Reduce:
      reduce(job.call, job.position);
      return false;
    case SlotKind::Compute:
      // It may run through a join, and so round a loop.
      return (slot.join || is_new(job)) && moved(evaluator_.compute(at));
    case SlotKind::Echo:
      return moved(evaluator_.echo(at));
    case SlotKind::TokenCall:
      return moved(call_token(at));
    default:
      return false;
  }
}

}  // namespace sevm::runtime
