// Answers the questions that a parse asks on the side: whether a predicate matches at a place, and
// how far a token that is not regular reaches. It builds no tree.
//
// It is a memoising recogniser: for each call (rule, position, frame) it keeps the positions at
// which the call ends, so nested predicates share their work as in a packrat parser. It runs depth
// first on an explicit stack, and a caller goes on only once its callee has been explored. So
// a call is complete whenever a guard looks at it: only left recursion can add an end later, and
// the grammar's checks rule out left recursion through a guard.
#pragma once

#include <optional>

#include "runtime/evaluator.h"

namespace sevm::runtime {

class Oracle {
 public:
  Oracle(Versions& versions, Frames& frames, Scanner& scanner, Evaluator& evaluator,
         Budget& budget);

  /// For the oracle of predicates: the one that matches tokens with arguments.
  void set_token_oracle(Oracle& tokens) { tokens_ = &tokens; }
  void set_input(std::string_view input);

  /// The furthest end of the rule whose first slot is `body`.
  std::optional<Position> longest(opt::SlotId body, FrameId frame, Position start);
  /// Whether the predicate of the Guard slot at `at` holds.
  bool holds(const Cursor& at);
  /// Matches the token of a TokenCall slot and moves past it. False on a mismatch.
  bool call_token(Cursor& at);

  uint64_t steps() const { return steps_; }

 private:
  using CallId = Id<struct OracleCallTag>;
  static constexpr uint32_t kNil = UINT32_MAX;

  struct Call {
    Position origin;
    Position longest = 0;
    uint32_t ends = kNil;
    uint32_t first_end = kNil;  // Of its own.
    CallId tail;                // Whose list of ends goes on from its own.
    uint32_t waiters = kNil;
    bool explored = false;
    bool open_ended = false;  // It has seen a call that was still being explored.
  };
  struct End {
    Position position;
    uint32_t next;
  };
  struct Job {
    enum class Kind : uint32_t { Run, Call, Resume, Test, Finish };
    Kind kind;
    opt::SlotId slot;
    FrameId frame;
    Position position;
    CallId call;
    CallId callee;       // For Resume and Test.
    mir::RuleId member;  // For Call.
  };
  struct Waiter {
    Job job;
    uint32_t next;
  };

  CallId ask(opt::SlotId body, FrameId frame, Position start);
  void forget();
  CallId open(opt::SlotId body, FrameId frame, Position start, Job* then);
  void run(Job job);
  bool step(Job& job);
  void go_on(const Job& caller, Position position);
  void resume(const Job& job);
  void reduce(CallId id, Position end);
  bool share_ends(CallId caller, CallId callee);
  bool has_many_ends(CallId call) const;
  bool has_own_end(CallId call, Position position) const;
  bool is_new(const Job& job);
  bool test(const opt::Slot& guard, CallId callee, Position position) const;
  opt::Verdict glance(opt::SlotId body, FrameId frame, Position start);
  bool match_text(const opt::Slot& slot, Position& position) const;

  Versions& versions_;
  Frames& frames_;
  Scanner& scanner_;
  Evaluator& evaluator_;
  Budget& budget_;
  Oracle* tokens_ = nullptr;
  std::string_view input_;
  Position reach_ = 0;  // No call starts beyond this.
  uint64_t steps_ = 0;
  Buffer<Call> calls_;
  Buffer<End> ends_;
  Buffer<Waiter> waiters_;
  Buffer<Job> jobs_;
  KeyMap<3> call_ids_;
  KeyMap<2> ended_;
  KeyMap<4> seen_;
};

}  // namespace sevm::runtime
