// Lexical rules as a nondeterministic automaton over bytes: the input of the scanner's DFA.
//
// A *thread* is one path through a token: a slot, the calls that it is inside, and its
// *obligations*. An obligation is a lookahead or a difference that is still open, and is itself a
// set of threads that reads the same bytes. So `(!"*/", .)*` and `name - "if"` stay regular.
//
// What is not regular is approximated. A thread that has passed a condition on values is
// *tainted*: it may be one that should have died. Deep nesting and back-references *give up*.
// Where either decides the outcome the answer is Verdict::Unknown, and the scanner asks the oracle.
#pragma once

#include <optional>
#include <vector>

#include "opt/lookahead.h"
#include "opt/utf8_trie.h"

namespace sevm::opt {

using ThreadId = Id<struct ThreadTag>;

/// A byte, or kEndOfInput.
using Symbol = uint32_t;
inline constexpr Symbol kEndOfInput = 256;

class Threads {
 public:
  static constexpr ThreadId kGaveUp{0};

  explicit Threads(Budget& budget);

  /// Appends the threads of a terminal that has read nothing.
  void start(const Program& program, SlotId entry, std::vector<ThreadId>& out);

  /// Appends what a thread becomes on reading `symbol`, and says whether it ends just before it.
  Verdict step(const Program& program, ThreadId id, Symbol symbol, std::vector<ThreadId>& out);

 private:
  using GroupId = Id<struct ThreadGroupTag>;
  enum class Duty : uint32_t { Match, Mismatch, Watch };
  struct Obligation {
    Duty duty;
    uint32_t owner;  // For Watch: the chain of calls that ends in its guard.
    GroupId group;
    auto operator<=>(const Obligation&) const = default;
  };
  struct Thread {
    SlotId slot;
    uint32_t progress = 0;  // Within a Text slot: a literal's offset, or a node of the trie.
    uint32_t calls = 0;     // A chain in `calls_`.
    bool tainted = false;
    std::vector<Obligation> obligations;
  };

  ThreadId intern(const Thread& thread);
  Thread decode(ThreadId id) const;
  GroupId intern(std::vector<ThreadId>& threads);

  GroupId close(ThreadId seed);
  bool expand(Thread thread, std::vector<ThreadId>& work);
  bool enter(Thread thread, const Slot& call, std::vector<ThreadId>& work);
  void pass_guard(const Thread& thread, const Slot& guard, std::vector<ThreadId>& work);
  void pass_compute(Thread thread, const Slot& compute, std::vector<ThreadId>& work);
  std::optional<GroupId> open(const Thread& thread, const Slot& guard);
  uint32_t chain(const Thread& thread, SlotId slot);
  std::optional<GroupId> take_watch(Thread& thread, SlotId guard);

  Verdict ended(GroupId group) const;
  std::optional<uint32_t> read(const Slot& text, uint32_t progress, uint8_t byte);
  bool advance_obligations(Thread& thread, Symbol symbol);

  const Program* program_ = nullptr;
  Budget& budget_;
  Utf8Trie trie_;
  Interner<uint32_t> threads_;
  Interner<ThreadId> groups_;
  Interner<uint32_t> calls_;  // {level}, or {level, call slot, outer chain}.
  KeyMap<1> closures_;
  KeyMap<2> group_steps_;
};

}  // namespace sevm::opt
