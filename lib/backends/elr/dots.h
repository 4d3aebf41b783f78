// The rule bodies as one automaton over grammar symbols, before anything is merged.
//
// A *dot* is a place in one rule: just after a symbol, at a slot where paths meet, or at one where
// the runtime leaves a task. All rules share the first dot, which stands before any symbol. Forks
// are walked through, so the automaton is no larger than the slot graph.
#pragma once

#include <vector>

#include "opt/program.h"

namespace sevm::elr {

enum class Action : uint8_t {
  Shift,   ///< Over a terminal.
  Corner,  ///< Over the nonterminal that begins a rule. No item waits for it: see clause 3.
  Call,    ///< Over any other nonterminal.
  Join,    ///< Over nothing, to where paths meet.
  Run,     ///< A dynamic slot. The runtime says where it leads.
  Reduce,
  Accept,
};

class Dots {
 public:
  static constexpr uint32_t kFirst = 0;

  struct Dot {
    Action action = Action::Run;  ///< What leads to it.
    opt::SlotId slot;             ///< Of the symbol before it or, after a Join or a Run, its own.
    uint32_t parent = kFirst;     ///< An earlier dot that leads to it.
  };
  struct Step {
    uint32_t from;
    Action action;
    opt::SlotId slot;
    uint32_t to;  ///< kFirst for a Run, a Reduce and an Accept.
  };

  Dots(const opt::Program& program, Budget& budget);

  size_t size() const { return dots_.size(); }
  const Dot& operator[](uint32_t dot) const { return dots_[dot]; }
  const std::vector<Step>& steps() const { return steps_; }

 private:
  bool is_parsed(mir::RuleId rule) const;
  void find_landings();
  void walk(uint32_t from, opt::SlotId start, bool entered);
  void add_step(uint32_t from, opt::SlotId id);
  uint32_t dot_at(opt::SlotId id, uint32_t parent);

  const opt::Program& program_;
  Budget& budget_;
  std::vector<Dot> dots_;
  std::vector<Step> steps_;
  std::vector<bool> landing_;  // By slot: whether a dynamic slot leads to it.
  std::vector<uint32_t> at_;   // By slot: the dot before it, or kFirst.
  std::vector<opt::SlotId> stack_;
};

}  // namespace sevm::elr
