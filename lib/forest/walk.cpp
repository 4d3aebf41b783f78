// The walk is the product of the forest with the environments, built depth first and appended to
// the forest.
//
// A thread is the readings of a node's children that have come equally far with one environment.
// All threads finish one part of the node before any starts the next, so the walk knows when it is
// outside every choice. There it remembers nothing, and for a subtree that has one reading it
// writes nothing. An outcome is the readings of a node that leave it with one environment. Each
// gets a symbol of its own, since readers would otherwise unite it with the node's other outcomes.
#include "forest/walk.h"

#include <algorithm>
#include <array>

#include "forest/count.h"
#include "forest/walk_ways.h"

namespace sevm::forest {
namespace {

uint32_t low(Environment word) { return static_cast<uint32_t>(reinterpret_cast<uintptr_t>(word)); }
uint32_t high(Environment word) { return uint64_t{reinterpret_cast<uintptr_t>(word)} >> 32; }

/// In place of a list: the one sequence that the node had, as far as the thread has come.
constexpr Ref kUnchanged = kNone;
/// In place of a state: the threads that have left their node.
constexpr uint32_t kLeft = UINT32_MAX;

struct Thread {
  Environment environment;
  Ref list;               ///< The children so far.
  uint32_t marker = 0;    ///< The innermost label that is open between markers; 0 if there is none.
  bool labelled = false;  ///< The label in force has been given to a node.
};

struct Task {
  Thread thread;
  uint32_t way;  ///< The next one to try.
};

struct Outcome {
  Environment environment;
  SymbolId symbol;
  Ref kids;
  bool changed = false;  ///< Otherwise the node had one reading, and this is it.
  bool labelled = false;
};

enum class Role : uint8_t { Shown, Hidden, Label };

struct Frame {
  Child node;
  Event event;        ///< Only a shown node has its span here.
  Task taken;         ///< The way whose child is being walked.
  mir::RuleId label;  ///< For the nodes shown inside it.
  uint32_t serial;
  uint32_t ancestors = 0;  ///< In a cyclic forest: the set of those that have its span.
  uint32_t first_way;
  uint32_t next_part;
  uint32_t tasks_before;
  uint32_t arrivals_before;
  Role role = Role::Hidden;
  bool shared = false;  ///< Another thread of an ancestor may come to it.
  bool forked = false;  ///< Its current part is a choice, or has several threads.
};

class Walker {
 public:
  Walker(const Parse& parse, Actions& actions)
      : parse_(parse),
        forest_(*parse.forest),
        budget_(forest_.budget()),
        actions_(actions),
        cyclic_(multiplicity(forest_) == Multiplicity::Infinite),
        ways_(parse),
        size_to_keep_(forest_.size()) {
    markers_.intern({});
    ancestors_.intern({});
  }
  Walker(const Walker&) = delete;
  Walker& operator=(const Walker&) = delete;
  ~Walker() { forest_.words().set_size(size_to_keep_); }

  Walked run(Environment environment) {
    // The first frame stands above the root, with a span that no node has.
    push({.node = {.start = UINT32_MAX, .kids = forest_.root()}}, environment);
    while (result_.verdict != Verdict::Stop) {
      budget_.tick();
      if (tasks_.size() > frames_.back().tasks_before) {
        take_way();
      } else if (!start_part()) {
        if (frames_.size() == 1) return finish();
        leave();
      }
    }
    return result_;
  }

 private:
  struct Range {
    uint32_t first;
    uint32_t count;
  };
  /// The fields of an entry of `markers_`: a label, and the thread's state before it opened.
  enum MarkerField : uint8_t { kLabel, kStart, kOuterMarker, kOuterLabelled };

  // ------------------------------------------------------------------------------------ Threads

  /// Sends the threads that have finished a part into the next, if there are both.
  bool start_part() {
    Frame& frame = frames_.back();
    if (!frame.shared) forget();
    const size_t count = arrivals_.size() - frame.arrivals_before;
    if (count == 0 || frame.next_part == ways_.size()) return false;
    frame.forked = count > 1 || ways_[frame.next_part].in_choice;
    for (size_t i = 0; i < count; ++i) tasks_.push_back({arrivals_.pop_back(), frame.next_part});
    return true;
  }

  void forget() {
    joins_.clear();
    memo_.clear();
    ranges_.clear();
    outcomes_.clear();
  }

  void take_way() {
    Frame& frame = frames_.back();
    frame.taken = tasks_.back();
    const Way& way = ways_[tasks_.back().way++];
    if (way.last) tasks_.pop_back();
    Thread& thread = frame.taken.thread;
    if (way.child.symbol.valid()) {
      const mir::RuleId rule = forest_.symbols().rule(way.child.symbol);
      const mir::RuleKind kind = (*parse_.module)[rule].kind;
      if (kind == mir::RuleKind::LabelOpen) {
        open_marker(thread, rule, way.child.start);
      } else if (kind != mir::RuleKind::LabelClose) {
        return visit(way.child, rule, thread);
      } else if (!close_marker(thread, way.child.end)) {
        return;
      }
    }
    advance(std::array{Outcome{thread.environment, way.child.symbol, kEmpty}});
  }

  /// Takes a thread past the child of its way, once for each outcome of that child.
  void advance(std::span<const Outcome> outcomes) {
    Frame& frame = frames_.back();
    const Way& way = ways_[frame.taken.way];
    Thread& from = frame.taken.thread;
    if (from.list == kUnchanged && !outcomes.empty() && outcomes[0].changed) {
      from.list = copy_children(frame.first_way, frame.taken.way);
    }
    const size_t tasks_before = tasks_.size();
    for (const Outcome& outcome : outcomes) {
      budget_.tick();
      Thread thread = from;
      thread.environment = outcome.environment;
      thread.labelled |= outcome.labelled && label_of(thread).valid();
      if (frame.forked || outcomes.size() > 1) {
        if (!join(thread, way.to, add_child(way.child, outcome, kEmpty))) continue;
      } else if (thread.list != kUnchanged && way.child.symbol.valid()) {
        thread.list = add_child(way.child, outcome, thread.list);
      }
      if (way.ends_part) {
        arrivals_.push_back(thread);
        frame.next_part = way.to;
      } else {
        tasks_.push_back({thread, way.to});
      }
    }
    std::reverse(tasks_.begin() + tasks_before, tasks_.end());
  }

  /// Appends `child`, which may be kNone, to a thread that comes to a state. Returns false if an
  /// equal thread came there before, which then goes on for both.
  bool join(Thread& thread, uint32_t state, Ref child) {
    const auto [link, fresh] =
        joins_.insert({frames_.back().serial, state, low(thread.environment),
                       high(thread.environment), thread.marker << 1 | (thread.labelled ? 1 : 0)});
    if (!fresh) {
      forest_.pack_link(Ref{link}, thread.list, child);
      return false;
    }
    thread.list = forest_.add_link(thread.list, child);
    link = static_cast<uint32_t>(thread.list);
    return true;
  }

  Ref add_child(const Child& child, const Outcome& outcome, Ref prev) {
    if (!child.symbol.valid()) return kNone;
    return forest_.add_node(outcome.symbol, prev, child.start, child.end, outcome.kids);
  }

  Ref copy_children(uint32_t first_way, uint32_t end_way) {
    Ref list = kEmpty;
    for (uint32_t way = first_way; way < end_way; ++way) {
      const Child& child = ways_[way].child;
      list = forest_.add_node(child.symbol, list, child.start, child.end, child.kids);
    }
    return list;
  }

  // -------------------------------------------------------------------------------------- Nodes

  void visit(const Child& node, mir::RuleId rule, const Thread& thread) {
    const Frame& around = frames_.back();
    Frame frame{.node = node,
                .event = {.rule = rule, .label = label_of(thread), .outer = thread.environment},
                .shared = around.shared || around.forked};
    if (cyclic_ && same_span(node, around.node) && !note_ancestors(frame, around)) return;
    if (const uint32_t* known = frame.shared ? memo_.find(memo_key(frame)) : nullptr) {
      return advance(outcomes_.slice(ranges_[*known].first, ranges_[*known].count));
    }

    Environment environment = thread.environment;
    const mir::Rule& declared = (*parse_.module)[rule];
    if (declared.kind == mir::RuleKind::Label) {
      frame.role = Role::Label;
      frame.label = rule;
    } else if (declared.name.starts_with('_') && frames_.size() > 1) {
      frame.label = frame.event.label;
    } else {
      frame.role = Role::Shown;
      frame.event.start = shown_start(node.start, node.end);
      frame.event.end = node.end;
      if (!enter(frame.event, environment)) return conclude(frame, outcomes_.size());
    }
    push(frame, environment);
  }

  void push(Frame frame, Environment environment) {
    frame.serial = ++serial_;
    frame.first_way = frame.next_part = ways_.size();
    frame.tasks_before = static_cast<uint32_t>(tasks_.size());
    frame.arrivals_before = static_cast<uint32_t>(arrivals_.size());
    const bool packed = frame.node.kids != kEmpty && ways_.push(frame.node.kids);
    arrivals_.push_back({environment, packed ? kEmpty : kUnchanged});
    frames_.push_back(frame);
  }

  void leave() {
    const Frame& frame = frames_.back();
    const size_t first_outcome = outcomes_.size();
    const auto threads = arrivals();
    for (Thread thread : threads) {
      budget_.tick();
      if (!leave_with(thread)) continue;
      if (threads.size() > 1 && !join(thread, kLeft, kNone)) continue;
      const bool changed = thread.list != kUnchanged;
      outcomes_.push_back({thread.environment, changed ? next_copy(frame.node) : frame.node.symbol,
                           changed ? thread.list : frame.node.kids, changed, thread.labelled});
    }
    arrivals_.set_size(frame.arrivals_before);
    ways_.truncate(frame.first_way);
    conclude(frames_.pop_back(), first_outcome);
  }

  bool leave_with(Thread& thread) {
    const Frame& frame = frames_.back();
    if (frame.role == Role::Hidden) return true;
    if (frame.role == Role::Label) {
      return close_label(thread, frame.label, frame.node.start, frame.node.end);
    }
    thread.labelled = true;
    return filter_and_exit(frame.event, thread.environment);
  }

  /// Hands the outcomes of a node, from `first` on, to the thread that came to it.
  void conclude(const Frame& frame, size_t first) {
    const Range range{static_cast<uint32_t>(first),
                      static_cast<uint32_t>(outcomes_.size() - first)};
    if (frame.shared) {
      memo_.insert(memo_key(frame), static_cast<uint32_t>(ranges_.size()));
      ranges_.push_back(range);
    }
    advance(outcomes_.slice(range.first, range.count));
  }

  /// The first thread to arrive has the preferred root, in its first copy.
  Walked finish() {
    if (arrivals().empty()) return result_;
    Ref root = kUnchanged;
    for (const Thread& thread : arrivals()) {
      root = root == kUnchanged ? thread.list : forest_.add_link(root, kNone, thread.list);
    }
    if (root != kUnchanged) forest_.set_root(root);
    size_to_keep_ = forest_.size();
    return {Verdict::Keep, arrivals()[0].environment};
  }

  std::span<const Thread> arrivals() const {
    const uint32_t first = frames_.back().arrivals_before;
    return arrivals_.slice(first, arrivals_.size() - first);
  }

  static KeyMap<7>::Key memo_key(const Frame& frame) {
    return {frame.node.symbol, frame.node.start,       frame.node.end,         frame.event.label,
            frame.ancestors,   low(frame.event.outer), high(frame.event.outer)};
  }

  SymbolId next_copy(const Child& node) {
    return forest_.symbols().copy(node.symbol,
                                  ++copies_.insert({node.symbol, node.start, node.end}).value);
  }

  /// For a node with the span of the one around it. Returns false if it would contain itself.
  bool note_ancestors(Frame& frame, const Frame& around) {
    scratch_.clear();
    scratch_.append(ancestors_[around.ancestors]);
    scratch_.push_back(around.node.symbol);
    budget_.tick(static_cast<int64_t>(scratch_.size()));
    std::ranges::sort(scratch_);
    frame.ancestors = ancestors_.intern(scratch_);
    return !std::ranges::binary_search(scratch_, frame.node.symbol.value);
  }

  // ------------------------------------------------------------------------------------- Labels

  mir::RuleId label_of(const Thread& thread) const {
    return thread.marker == 0 ? frames_.back().label : mir::RuleId(markers_[thread.marker][kLabel]);
  }

  void open_marker(Thread& thread, mir::RuleId label, Position start) {
    thread.marker =
        markers_.intern(std::array{label.value, start, thread.marker, thread.labelled ? 1U : 0U});
    thread.labelled = false;
  }

  bool close_marker(Thread& thread, Position end) {
    const auto marker = markers_[thread.marker];
    if (!close_label(thread, mir::RuleId(marker[kLabel]), marker[kStart], end)) return false;
    thread.marker = marker[kOuterMarker];
    thread.labelled = (thread.labelled || marker[kOuterLabelled] != 0) && label_of(thread).valid();
    return true;
  }

  /// A label that has text, and no node to go to, is a leaf.
  bool close_label(Thread& thread, mir::RuleId label, Position start, Position end) {
    if (thread.labelled) return true;
    const Event leaf{{}, label, shown_start(start, end), end, thread.environment};
    if (leaf.start == end) return true;
    thread.labelled = true;
    return enter(leaf, thread.environment) && filter_and_exit(leaf, thread.environment);
  }

  // ------------------------------------------------------------------------------------- Events

  bool enter(const Event& node, Environment& environment) {
    return result_.verdict != Verdict::Stop &&
           obey(actions_.enter(node, environment), node, node.start);
  }

  bool filter_and_exit(const Event& node, Environment& environment) {
    return result_.verdict != Verdict::Stop &&
           obey(actions_.filter(node, environment), node, node.end) &&
           obey(actions_.exit(node, environment), node, node.end);
  }

  /// Whether the reading goes on, after an action at the position `reached`.
  bool obey(Verdict verdict, const Event& node, Position reached) {
    if (verdict == Verdict::Keep) return true;
    if (verdict == Verdict::Stop || reached > furthest_drop_) {
      result_ = {.verdict = verdict, .culprit = node};
      furthest_drop_ = reached;
    }
    return false;
  }

  /// Nested nodes often start together, so one memo skips most stretches of layout once.
  Position shown_start(Position start, Position end) {
    if (start == end) return end;
    if (start != skipped_from_) {
      skipped_to_ = parse_.skip_layout(start);
      skipped_from_ = start;
    }
    return std::min(skipped_to_, end);
  }

  const Parse& parse_;
  Forest& forest_;
  Budget& budget_;
  Actions& actions_;
  const bool cyclic_;
  Ways ways_;
  size_t size_to_keep_;

  Buffer<Frame> frames_{budget_};
  Buffer<Task> tasks_{budget_};
  Buffer<Thread> arrivals_{budget_};  ///< At the end of the current part of each frame.
  uint32_t serial_ = 0;

  KeyMap<5> joins_{budget_};  ///< The link of each thread that another may join.
  KeyMap<7> memo_{budget_};   ///< Indexes `ranges_`, which are of `outcomes_`.
  Buffer<Range> ranges_{budget_};
  Buffer<Outcome> outcomes_{budget_};

  KeyMap<3> copies_{budget_};  ///< How many there are of each node.
  Interner<uint32_t> markers_{budget_};
  Interner<uint32_t> ancestors_{budget_};
  Buffer<uint32_t> scratch_{budget_};

  Walked result_;
  int64_t furthest_drop_ = -1;
  Position skipped_from_ = UINT32_MAX;
  Position skipped_to_ = 0;
};

}  // namespace

Walked walk(const Parse& parse, Actions& actions, Environment environment) {
  return Walker(parse, actions).run(environment);
}

}  // namespace sevm::forest
