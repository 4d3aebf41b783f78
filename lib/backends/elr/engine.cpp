#include "backends/elr/engine.h"

#include <fmt/format.h>

#include <algorithm>

namespace sevm::elr {
namespace {

using forest::kEmpty;
using forest::kNone;
using forest::Ref;
using runtime::Frames;

/// The origin of the goal.
constexpr OriginId kRoot{0};
/// What inputs have added to the caches is dropped once it is this many words.
constexpr size_t kMostWordsKept = size_t{1} << 23;

constexpr auto kLater = [](const auto& a, const auto& b) { return a.position > b.position; };

}  // namespace

Engine::Engine(runtime::Session& session, runtime::Tabular variant)
    : session_(session),
      program_(session.program()),
      forest_(session.forest),
      variant_(variant),
      input_(session),
      prefixes_(program_, variant, session.budget),
      filters_(session.versions, prefixes_, session.budget),
      selector_(session, prefixes_, filters_, input_),
      notation_(program_, prefixes_, variant),
      table_(session.budget),
      pending_(session.budget),
      column_(session.budget),
      entry_ids_(session.budget),
      nodes_(session.budget),
      origin_ids_(session.budget),
      open_(session.budget),
      narrow_(session.budget),
      empty_nodes_(session.budget) {}

void Engine::prepare() {
  session_.versions.lookahead(runtime::kBaseVersion);
  if (filters_.volume() + selector_.volume() > kMostWordsKept) {
    filters_.clear();
    selector_.clear();
  }
}

bool Engine::run() {
  if (session_.failures.diagnosing()) {
    fill_table(false);
    return accepted_ != kNone;
  }
  const Size size = fill_table(variant_ == runtime::Tabular::Cp);
  total_.entries += size.entries;
  total_.columns += size.columns;
  if (accepted_ != kNone) return true;
  if (common_prefix_) {
    // CP may have read past the error, and a diagnosis starts from how far the parse came.
    auto trace = std::exchange(session_.trace, nullptr);
    session_.start(session_.input, session_.building);
    fill_table(false);
    session_.trace = std::move(trace);
  }
  return false;
}

std::string Engine::lowered(mir::RuleId rule) { return notation_.listing(rule); }

void Engine::count(runtime::Counters& counters) const {
  counters["entries"] += total_.entries;
  counters["columns"] += total_.columns;
}

Engine::Size Engine::fill_table(bool common_prefix) {
  input_.start();
  table_.clear();
  common_prefix_ = common_prefix;
  accepted_ = kNone;
  size_ = {};
  begin_column(0);
  expect(origin_here(Frames::bare(runtime::kBaseVersion)), filters_.initial());
  record(column_[0].item);
  complete_column();
  while (!pending_.empty()) {
    begin_column(pending_[0].position);
    while (!pending_.empty() && pending_[0].position == position_) {
      std::pop_heap(pending_.begin(), pending_.end(), kLater);
      add(pending_.pop_back().item, kNone);
    }
    complete_column();
  }
  forest_.set_root(accepted_);
  return size_;
}

void Engine::begin_column(Position position) {
  ++size_.columns;
  position_ = position;
  table_.begin_column();
  column_.clear();
  taken_ = 0;
  entry_ids_.clear();
  nodes_.clear();
  origin_ids_.clear();
  first_open_ = table_.origin_count();
  open_.clear();
  empty_nodes_.clear();
}

/// A filter is widened only when every entry has taken its moves under the filter as it was.
void Engine::complete_column() {
  while (true) {
    while (taken_ < column_.size()) take(Entry(column_[taken_++]), {});
    if (narrow_.empty()) break;
    widen_filter(narrow_.pop_back());
  }
  if (session_.failures.reporting(position_)) report_failures();
}

/// Enters `item`, with `child` added to its tree, or packs that tree into the equal item's.
void Engine::add(Item item, Ref child) {
  session_.budget.tick();
  const auto [index, fresh] = entry_ids_.insert({item.origin, item.prefix, item.frame}, kNoIndex);
  if (!fresh) {
    if (index != kNoIndex && session_.building) {
      forest_.pack_link(column_[index].item.tree, item.tree, child);
    }
    return;
  }
  Entry entry = {item, select(item)};
  const bool empty = is_open(item.origin);
  // An item of an empty span may yet get moves from a wider filter.
  if (!empty && entry.selection.moves.first == entry.selection.moves.end) return;
  index = static_cast<uint32_t>(column_.size());
  if (empty) entry.link = std::exchange(open(item.origin).entries, index);
  if (session_.building) entry.item.tree = forest_.add_link(item.tree, child);
  column_.push_back(entry);
  record(item);
}

/// Enters `item` in the column of `position`, after a leaf if that is valid.
void Engine::advance(const Item& item, Position position, forest::SymbolId leaf) {
  Item next = item;
  if (leaf.valid() && session_.building) {
    next.tree = forest_.add_node(leaf, item.tree, position_, position, kEmpty);
  }
  if (position == position_) return add(next, kNone);
  pending_.push_back({position, next});
  std::push_heap(pending_.begin(), pending_.end(), kLater);
}

void Engine::take(const Entry& entry, MoveList except) {
  filters_.for_each(entry.selection.moves, except, [&](const Move& move) {
    session_.budget.tick();
    switch (move.action) {
      case Action::Shift:
        return shift(entry, move);
      case Action::Call:
        return call(entry.item, move);
      case Action::Join:
        return add(entry.item.moved(move.target), kNone);
      case Action::Run:
        return run_dynamic(entry.item, move.slot);
      case Action::Reduce:
        return reduce(entry.item, program_[move.slot].rule);
      case Action::Accept:
        return accept(entry);
      case Action::Corner:  // Never selected: a reduction takes it.
        return;
    }
  });
}

/// Clause 1 for the empty prefix, and clause 2 for any other.
void Engine::shift(const Entry& entry, const Move& move) {
  const opt::Slot& slot = program_[move.slot];
  const std::optional<Position> end = match(entry, slot.terminal());
  if (!end) return;
  forest::SymbolId leaf;
  if (slot.leaf && session_.building) {
    const FrameId frame = Frames::bare(session_.frames.version(entry.item.frame));
    leaf = session_.symbol(program_[slot.terminal()].token, frame);
  }
  advance(entry.item.moved(move.target), *end, leaf);
}

void Engine::call(const Item& item, const Move& move) {
  const opt::Slot& slot = program_[move.slot];
  const OriginId origin = origin_here(session_.evaluator.callee_frame(slot, item.frame));
  const Item next = item.moved(move.target);
  table_.wait(origin, slot.match(), next);
  expect(origin, filters_.expect(open(origin).expected, slot.match()));
  for (uint32_t at = open(origin).nodes; at != kNoIndex; at = empty_nodes_[at].link) {
    session_.budget.tick();
    if (admits(origin, slot.match(), empty_nodes_[at].rule)) add(next, empty_nodes_[at].node);
  }
}

/// Clauses 3 and 4, once for each rule and span.
void Engine::reduce(const Item& item, mir::RuleId rule) {
  const OriginId origin = item.origin;
  const auto [known, fresh] = nodes_.insert({origin, rule});
  if (!fresh) {
    if (session_.building) forest_.pack_node(Ref{known}, item.tree);
    return;
  }
  Ref node = kEmpty;
  if (session_.building) {
    node = forest_.add_node(session_.symbol(rule, item.frame), kEmpty, table_[origin].position,
                            position_, item.tree);
  }
  known = static_cast<uint32_t>(node);
  if (is_open(origin)) {
    const auto index = static_cast<uint32_t>(empty_nodes_.size());
    empty_nodes_.push_back({rule, node, std::exchange(open(origin).nodes, index)});
  }
  begin_rules(origin, filters_.corners(table_[origin].filter, rule), {}, node);
  table_.for_each_waiter(
      origin, [&](opt::MatchId match) { return admits(origin, match, rule); },
      [&](const Item& next) { add(next, node); });
}

/// Clause 3.
void Engine::begin_rules(OriginId origin, MoveList corners, MoveList except, Ref node) {
  const FrameId frame = Frames::bare(table_[origin].version);
  filters_.for_each(corners, except, [&](const Move& move) {
    add({move.target, origin, frame}, node);
  });
}

void Engine::run_dynamic(const Item& item, opt::SlotId slot) {
  runtime::Cursor at = cursor(item, slot);
  const auto [alive, leaf] = input_.run_dynamic(at);
  if (!alive || at.slot == opt::Program::kStop) return;
  advance({prefixes_.landing(at.slot), item.origin, at.frame, item.tree}, at.position, leaf);
}

void Engine::accept(const Entry& entry) {
  if (entry.item.origin != kRoot || !match(entry, opt::Program::kEnd)) return;
  const Ref tree = entry.item.tree;
  const bool only = accepted_ == kNone || accepted_ == tree;
  accepted_ = only ? tree : forest_.add_link(accepted_, kNone, tree);
}

/// A new origin has an entry for the empty prefix, which stands for the rules that begin there. It
/// is no item of the paper's table, except at the root.
OriginId Engine::origin_here(FrameId frame) {
  const auto [known, fresh] =
      origin_ids_.insert({frame}, static_cast<uint32_t>(table_.origin_count()));
  const OriginId origin(known);
  if (fresh) {
    const VersionId version = session_.frames.version(frame);
    const FilterId nothing = filters_.nothing(version);
    table_.add_origin({position_, version, nothing});
    open_.push_back({nothing, static_cast<uint32_t>(column_.size())});
    column_.push_back({{Prefixes::kEmpty, origin, frame}});
  }
  return origin;
}

void Engine::expect(OriginId origin, FilterId filter) {
  const FilterId before = std::exchange(open(origin).expected, filter);
  if (before != filter && before == table_[origin].filter) narrow_.push_back(origin);
}

void Engine::widen_filter(OriginId origin) {
  const OpenOrigin known = open(origin);
  const FilterId old = std::exchange(table_[origin].filter, known.expected);
  for (uint32_t at = known.nodes; at != kNoIndex; at = empty_nodes_[at].link) {
    session_.budget.tick();
    const mir::RuleId rule = empty_nodes_[at].rule;
    begin_rules(origin, filters_.corners(known.expected, rule), filters_.corners(old, rule),
                empty_nodes_[at].node);
  }
  for (uint32_t at = known.entries; at != kNoIndex; at = column_[at].link) {
    session_.budget.tick();
    const Selection taken = std::exchange(column_[at].selection, select(column_[at].item));
    take(Entry(column_[at]), taken.moves);
  }
}

/// A move stands for steps of several rules, and only those that were expected are reported.
void Engine::report_failures() {
  for (const Entry& entry : column_) {
    const FilterId filter = filter_of(entry.item);
    filters_.for_each(entry.selection.moves, {}, [&](const Move& move) {
      if (move.action != Action::Shift && move.action != Action::Accept) return;
      session_.budget.tick(move.slot_count);
      for (const opt::SlotId slot : prefixes_.slots(move)) {
        if (filters_.passes(filter, slot)) input_.match(cursor(entry.item, slot));
      }
    });
  }
}

void Engine::record(const Item& item) {
  ++size_.entries;
  if (!session_.trace) [[likely]] {
    return;
  }
  const FilterId filter = filter_of(item);
  const auto in_set = [&](mir::RuleId rule) { return filters_.holds(filter, rule); };
  session_.trace(position_,
                 fmt::format("T({},{}) {}{}", table_[item.origin].position, position_,
                             notation_.item(item.prefix, in_set),
                             item.frame == 0 ? "" : fmt::format(" frame {}", item.frame.value)));
}

/// CP filters only the first symbol of a rule.
FilterId Engine::filter_of(const Item& item) {
  const Origin& origin = table_[item.origin];
  const bool unfiltered = common_prefix_ && item.prefix != Prefixes::kEmpty;
  return unfiltered ? filters_.everything(origin.version) : origin.filter;
}

Selection Engine::select(const Item& item) {
  return selector_.select(item.prefix, filter_of(item), session_.frames.version(item.frame),
                          position_);
}

std::optional<Position> Engine::match(const Entry& entry, opt::TerminalId terminal) {
  const runtime::Token ahead = input_.token(entry.selection.mode, position_);
  const auto group = session_.scanner.kinds().group_of(ahead.kind, terminal);
  if (!group) return std::nullopt;
  return session_.scanner.end_of_group(ahead, *group);
}

bool Engine::admits(OriginId origin, opt::MatchId match, mir::RuleId rule) const {
  return session_.versions[table_[origin].version].admits(program_, match, rule);
}

}  // namespace sevm::elr
