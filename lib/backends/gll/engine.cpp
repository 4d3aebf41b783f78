#include "backends/gll/engine.h"

#include <algorithm>

namespace sevm::gll {
namespace {

using forest::kEmpty;
using forest::kNone;
using forest::Ref;

constexpr auto kLater = [](const auto& a, const auto& b) { return a.position > b.position; };

}  // namespace

Engine::Engine(runtime::Session& session)
    : session_(session),
      forest_(session.forest),
      input_(session),
      grammar_(session),
      selector_(session, grammar_, input_),
      stack_(session.budget),
      notation_(session, grammar_),
      pending_(session.budget),
      ready_(session.budget),
      seen_(session.budget) {}

void Engine::prepare() {
  grammar_.goal();
  session_.versions.lookahead(runtime::kBaseVersion);
}

bool Engine::run() {
  input_.start();
  stack_.clear();
  accepted_ = kNone;
  pending_.push_back(
      {0, {grammar_.goal(), Stack::kRoot, runtime::Frames::bare(runtime::kBaseVersion)}});
  while (!pending_.empty()) {
    take_next_position();
    while (!ready_.empty()) process(ready_.pop_back());
  }
  forest_.set_root(accepted_);
  return accepted_ != kNone;
}

std::string Engine::lowered(mir::RuleId rule) { return listing(session_, rule); }

void Engine::count(runtime::Counters& counters) const {
  counters["descriptors"] += descriptors_;
  counters["stack_nodes"] += stack_nodes_;
  counters["edges"] += edges_;
  counters["pops"] += pops_;
}

/// All that arrive at a position are known before any runs, so they need no link to merge in.
void Engine::take_next_position() {
  position_ = pending_[0].position;
  stack_.begin_position(position_);
  seen_.clear();
  while (!pending_.empty() && pending_[0].position == position_) {
    session_.budget.tick();
    std::pop_heap(pending_.begin(), pending_.end(), kLater);
    const Descriptor next = pending_.pop_back().descriptor;
    if (!test(next.slot)) continue;
    const auto [index, fresh] =
        seen_.insert({next.slot, next.node, next.frame}, static_cast<uint32_t>(ready_.size()));
    if (fresh) {
      queue(next);
    } else if (Ref& tree = ready_[index].tree; tree != next.tree) {
      tree = forest_.add_link(tree, kNone, next.tree);
    }
  }
  seen_.clear();
}

inline void Engine::process(const Descriptor& current) {
  session_.budget.tick();
  trace([&] { return show(current) + ": " + notation_.action(current.slot); });
  const Slot& slot = grammar_[current.slot];
  switch (slot.kind) {
    case SlotKind::Terminal:
      if (const auto end = input_.match(cursor(current))) {
        move({slot.next, current.node, current.frame, current.tree}, *end, slot.symbol);
      }
      return;
    case SlotKind::Call:
      return call(current, slot);
    case SlotKind::Alternation:
      return branch(current, slot.choice());
    case SlotKind::End:
      return pop(current, slot);
    case SlotKind::Dynamic:
      return run_dynamic(current);
    case SlotKind::Accept:
      return accept(current.tree);
    case SlotKind::Fail:
      return;
  }
}

/// Whether the next terminal lets a descriptor go on from `id`.
inline bool Engine::test(SlotId id) {
  return input_.viable(grammar_[id].source, grammar_[id].version, position_);
}

inline void Engine::queue(const Descriptor& descriptor) {
  ++descriptors_;
  ready_.push_back(descriptor);
}

/// Queues `descriptor`, with `child` added to its tree, or packs that tree into an equal one's.
inline void Engine::merge(Descriptor descriptor, Ref child) {
  const auto [link, fresh] = seen_.insert({descriptor.slot, descriptor.node, descriptor.frame});
  if (fresh) {
    if (session_.building) descriptor.tree = forest_.add_link(descriptor.tree, child);
    link = static_cast<uint32_t>(descriptor.tree);
    return queue(descriptor);
  }
  trace([&] { return "  merge with " + show(descriptor); });
  if (session_.building) forest_.pack_link(Ref{link}, descriptor.tree, child);
}

/// Goes on from `from` at each arm that lookahead selects.
inline void Engine::branch(Descriptor from, ChoiceId choice) {
  for (const Arm& arm : selector_.select(choice, position_)) {
    session_.budget.tick();
    from.slot = arm.slot;
    grammar_[arm.slot].shared ? merge(from, kNone) : queue(from);
  }
}

/// Goes on at `position`, after a leaf if that is valid.
inline void Engine::move(Descriptor next, Position position, forest::SymbolId leaf) {
  if (leaf.valid() && session_.building) {
    next.tree = forest_.add_node(leaf, next.tree, position_, position, kEmpty);
  }
  if (position == position_) return resume(next, kNone);
  pending_.push_back({position, next});
  std::push_heap(pending_.begin(), pending_.end(), kLater);
}

inline void Engine::resume(const Descriptor& next, Ref child) {
  session_.budget.tick();
  if (test(next.slot)) merge(next, child);
}

inline void Engine::call(const Descriptor& current, const Slot& slot) {
  const FrameId frame =
      current.frame == 0 && !session_.program().uses_frames()
          ? current.frame
          : session_.evaluator.callee_frame(session_.program()[slot.source], current.frame);
  const auto [node, fresh] = stack_.create(slot.callee(), frame);
  const Descriptor caller = {slot.next, current.node, current.frame, current.tree};
  stack_.add_edge(node, caller);
  ++edges_;
  trace([&, node = node, fresh = fresh] {
    return (fresh ? "  create " : "  reuse ") + show(node) + ", with an edge to " + show(caller);
  });
  if (fresh) {
    ++stack_nodes_;
    return branch({.node = node, .frame = frame}, grammar_[slot.callee()].alternates);
  }
  stack_.for_each_contingent_pop(node, [&](Ref result) {
    trace([&] { return "  contingent pop to " + show(caller); });
    resume(caller, result);
  });
}

inline void Engine::pop(const Descriptor& current, const Slot& end) {
  const auto [known, fresh] = stack_.pop(current.node, end.rule);
  if (!fresh) {
    trace([&] { return "  another derivation of " + show(current.node); });
    if (session_.building) forest_.pack_node(Ref{known}, current.tree);
    return;
  }
  ++pops_;
  const Position origin = stack_.origin(current.node);
  Ref result = kEmpty;
  if (session_.building) {
    const auto symbol = end.symbol.valid() ? end.symbol : session_.symbol(end.rule, current.frame);
    result = forest_.add_node(symbol, kEmpty, origin, position_, current.tree);
  }
  known = static_cast<uint32_t>(result);
  if (origin == position_) stack_.add_contingent_pop(current.node, result);
  stack_.for_each_edge(current.node, [&](const Descriptor& caller) { resume(caller, result); });
  follow_loops(current.node, end.rule, result);
}

/// Resumes the left-recursive alternates of `node` that can start with `rule`.
inline void Engine::follow_loops(NodeId node, mir::RuleId rule, Ref result) {
  const Nonterminal& nonterminal = grammar_[stack_.nonterminal(node)];
  for (const Arm& loop : selector_.select(nonterminal.loops, position_)) {
    session_.budget.tick();
    if (session_.versions[nonterminal.version].admits(session_.program(), loop.after, rule)) {
      merge({loop.slot, node, runtime::Frames::bare(nonterminal.version)}, result);
    }
  }
}

void Engine::run_dynamic(const Descriptor& current) {
  runtime::Cursor at = cursor(current);
  const auto [alive, leaf] = input_.run_dynamic(at);
  if (!alive) return;
  const SlotId next = grammar_.lower(at.slot, session_.frames.version(at.frame));
  move({next, current.node, at.frame, current.tree}, at.position, leaf);
}

void Engine::accept(Ref tree) {
  const bool only = accepted_ == kNone || accepted_ == tree;
  accepted_ = only ? tree : forest_.add_link(accepted_, kNone, tree);
}

inline runtime::Cursor Engine::cursor(const Descriptor& descriptor) const {
  return {grammar_[descriptor.slot].source, descriptor.frame, stack_.origin(descriptor.node),
          position_};
}

}  // namespace sevm::gll
