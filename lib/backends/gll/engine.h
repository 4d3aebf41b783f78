// The GLL back end: generalised recursive descent, after Scott and Johnstone. It runs descriptors
// over the graph-structured stack, in order of position.
//
// A descriptor is made only if the next terminal lets it go on. Two that agree in slot, stack node
// and frame are merged wherever that can first happen: after a return, a terminal or a dynamic
// slot, and at a shared slot. Their trees are then packed in one link, which is the binarised
// forest's intermediate node. That bounds the work by the cube of the input.
#pragma once

#include "backends/gll/notation.h"
#include "backends/gll/selector.h"

namespace sevm::gll {

class Engine final : public runtime::Engine {
 public:
  explicit Engine(runtime::Session& session);

  void prepare() override;
  bool run() override;
  std::string lowered(mir::RuleId rule) override;
  void count(runtime::Counters& counters) const override;

 private:
  /// A descriptor that has matched a terminal, and waits for its position.
  struct Pending {
    Position position;
    Descriptor descriptor;
  };

  void take_next_position();
  void process(const Descriptor& current);
  bool test(SlotId id);
  void queue(const Descriptor& descriptor);
  void merge(Descriptor descriptor, forest::Ref child);
  void branch(Descriptor from, ChoiceId choice);
  void move(Descriptor next, Position position, forest::SymbolId leaf);
  void resume(const Descriptor& next, forest::Ref child);
  void call(const Descriptor& current, const Slot& slot);
  void pop(const Descriptor& current, const Slot& end);
  void follow_loops(NodeId node, mir::RuleId rule, forest::Ref result);
  void run_dynamic(const Descriptor& current);
  void accept(forest::Ref tree);
  runtime::Cursor cursor(const Descriptor& descriptor) const;

  /// Calls `words` only if the session is traced.
  template <class Words>
  void trace(const Words& words) {
    if (session_.trace) [[unlikely]] {
      trace_now(words);
    }
  }
  template <class Words>
  [[gnu::noinline, gnu::cold]] void trace_now(const Words& words) {
    session_.trace(position_, words());
  }
  std::string show(const Descriptor& shown) const { return notation_.descriptor(stack_, shown); }
  std::string show(NodeId node) const { return notation_.node(stack_, node); }

  runtime::Session& session_;
  forest::Forest& forest_;
  runtime::InputView input_;
  Grammar grammar_;
  Selector selector_;
  Stack stack_;
  Notation notation_;
  Buffer<Pending> pending_;  // A heap, the nearest position first.
  forest::Ref accepted_ = forest::kNone;
  uint64_t descriptors_ = 0;
  uint64_t stack_nodes_ = 0;
  uint64_t edges_ = 0;
  uint64_t pops_ = 0;

  // For the current position.
  Position position_ = 0;
  Buffer<Descriptor> ready_;
  KeyMap<3> seen_;  // The descriptors that later ones can merge with, each with its link.
};

}  // namespace sevm::gll
