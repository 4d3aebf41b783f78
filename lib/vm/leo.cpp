#include "vm/leo.h"

namespace sevm::vm {

using forest::Ref;

Leo::Leo(runtime::Session& session, Automaton& automaton, Chart& chart)
    : session_(session),
      automaton_(automaton),
      chart_(chart),
      memos_(session.budget),
      links_(session.budget),
      deferred_(session.budget),
      tails_(session.budget),
      placeholders_(session.budget),
      levels_(session.budget),
      tail_(session.budget),
      scratch_(session.budget),
      work_(session.budget),
      visited_(session.budget) {}

void Leo::clear() {
  memos_.clear();
  links_.clear();
  deferred_.clear();
  placeholders_.clear();
}

const Leo::Memo* Leo::find(EntryId entry, mir::RuleId rule, KindId kind) {
  for (uint32_t at = chart_.memo(entry); at != kNil; at = memos_[at].next) {
    if (memos_[at].rule == rule && memos_[at].kind == kind) return &memos_[at];
  }
  return nullptr;
}

/// Follows a resumed task, into `tail_`. Returns its Reduce step if that is all that it can do.
std::optional<Step> Leo::run_tail(StateId state, KindId kind) {
  tail_.clear();
  scratch_.clear();  // The sites of the calls within the tail.
  for (;;) {
    session_.budget.tick();
    const Step step = automaton_.step(state, kind);
    state = step.state;
    switch (step.action) {
      case Action::Reduce:
        tail_.push_back(step.symbol());
        if (scratch_.empty()) return step;
        state = automaton_.states().resume(SiteId(scratch_.back()), step.rule());
        break;
      case Action::Call:
        tail_.push_back(kCall);
        scratch_.push_back(step.site());
        break;
      case Action::Return:
        tail_.push_back(kReturn);
        scratch_.pop_back();
        break;
      case Action::Corner:
      case Action::Goto:
        break;
      default:
        return std::nullopt;
    }
  }
}

std::optional<Leo::Level> Leo::climb(EntryId entry, mir::RuleId rule, KindId kind) {
  if (!chart_.has_one_waiter(entry)) return std::nullopt;
  Waiter waiter = chart_.first_waiter(entry);
  const Step resumption = automaton_.step(automaton_.states().resume(waiter.site, rule), kind);
  if (resumption.action == Action::Corner) {
    waiter = {.entry = entry};
  } else if (resumption.action != Action::Return) {
    return std::nullopt;
  }
  const std::optional<Step> reduce = run_tail(resumption.state, kind);
  if (!reduce) return std::nullopt;
  return Level{entry,
               rule,
               {waiter.tree, chart_.origin(waiter.entry), tails_.intern(tail_), kNil},
               {waiter.entry, reduce->rule(), reduce->symbol()}};
}

std::optional<Leo::Jump> Leo::jump(EntryId entry, mir::RuleId rule, Ref node, KindId kind,
                                   Position position) {
  levels_.clear();
  Jump top{entry, rule};
  uint32_t chain = kNil;
  for (;;) {
    if (const Memo* memo = find(top.entry, top.rule, kind)) {
      chain = memo->chain;
      top = memo->top;
      break;
    }
    const std::optional<Level> level = climb(top.entry, top.rule, kind);
    if (!level) break;
    levels_.push_back(*level);
    top = level->above;
  }
  if (!top.symbol.valid()) return std::nullopt;

  while (!levels_.empty()) {
    Level level = levels_.pop_back();
    ++top.length;
    if (session_.building) {
      level.link.next = std::exchange(chain, static_cast<uint32_t>(links_.size()));
      links_.push_back(level.link);
    }
    const auto index = static_cast<uint32_t>(memos_.size());
    memos_.push_back(
        {level.rule, kind, top, chain, std::exchange(chart_.memo(level.entry), index)});
  }
  if (session_.building && top.length < kLongChain) {
    top.kids = build({node, chain, position});
  } else if (session_.building) {
    top.kids = session_.forest.add_link(forest::kEmpty, node);
    placeholders_.insert({static_cast<uint32_t>(top.kids)},
                         static_cast<uint32_t>(deferred_.size()));
    deferred_.push_back({node, chain, position});
  }
  return top;
}

/// Replays a chain, and returns the children of the node at its top.
Ref Leo::build(const Deferred& deferred) {
  forest::Forest& forest = session_.forest;
  Ref tree = deferred.bottom;
  for (uint32_t at = deferred.chain;; at = links_[at].next) {
    session_.budget.tick();
    const ChainLink link = links_[at];
    const auto tail = tails_[link.tail];
    tree = forest.add_link(link.prefix, tree);
    for (const uint32_t step : tail.first(tail.size() - 1)) {
      if (step == kCall) {
        scratch_.push_back(static_cast<uint32_t>(std::exchange(tree, forest::kEmpty)));
      } else if (step == kReturn) {
        tree = forest.add_link(Ref{scratch_.pop_back()}, tree);
      } else {
        tree = forest.add_node(forest::SymbolId(step), forest::kEmpty, deferred.end, deferred.end,
                               tree);
      }
    }
    if (link.next == kNil) return tree;
    tree = forest.add_node(forest::SymbolId(tail.back()), forest::kEmpty, link.origin, deferred.end,
                           tree);
  }
}

void Leo::complete_forest() {
  if (deferred_.empty()) return;
  forest::Forest& forest = session_.forest;
  const auto visit = [&](Ref ref) {
    const auto index = static_cast<uint32_t>(ref);
    if (index < forest::Forest::kFirstRecord) return;
    if (index / 64 >= visited_.size()) visited_.resize(forest.size() / 64 + 1);
    const uint64_t bit = uint64_t{1} << index % 64;
    if ((visited_[index / 64] & bit) == 0) work_.push_back(ref);
    visited_[index / 64] |= bit;
  };
  visited_.clear();
  visit(forest.root());
  while (!work_.empty()) {
    session_.budget.tick();
    const Ref ref = work_.pop_back();
    if (!forest.is_link(ref)) {
      visit(forest.node(ref).prev);
      visit(forest.node(ref).kids);
      continue;
    }
    if (const uint32_t* index = placeholders_.find({static_cast<uint32_t>(ref)})) {
      const Ref kids = build(deferred_[*index]);
      forest.at<forest::Link>(ref).prev = kids;
      forest.at<forest::Link>(ref).child = forest::kNone;
    }
    visit(forest.link(ref).prev);
    visit(forest.link(ref).child);
    visit(forest.link(ref).alt());
  }
}

}  // namespace sevm::vm
