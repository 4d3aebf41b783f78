// The SGTDBF engine: Arnold Lankamp, "General Context-Free Top Down Parsing in Cubic Time", 2011.
//
// All stacks advance together, one level of the input at a time. At each level it reduces the
// nodes that have matched, moves to their neighbours and expands those, until nothing is left.
//
// Only an empty match can make a node go on before its level is over, and so miss what is merged
// into it later. Hence an edge set keeps its empty results for later edges (section 2.4.3), and a
// node keeps them for later prefixes (2.4.4). The children of a prefix that has gone on are behind
// a link of the forest, so that later derivations reach all who hold them, once (3.3.1).
#pragma once

#include "backends/sgtdbf/graph.h"
#include "backends/sgtdbf/matcher.h"
#include "runtime/input_view.h"

namespace sevm::sgtdbf {

class Engine final : public runtime::Engine {
 public:
  explicit Engine(runtime::Session& session);

  bool run() override;
  std::string lowered(mir::RuleId rule) override;
  void count(runtime::Counters& counters) const override;

 private:
  /// One way of being part-way through a production.
  struct Stack {
    runtime::FrameId frame;
    EdgeSetId edge_set;
    forest::Ref children;
  };
  /// A result whose edges are still to follow.
  struct Derived {
    EdgeSetId edge_set;
    uint32_t precedence;
    forest::Ref result;
  };
  struct Nullable {
    forest::Ref result;
    uint32_t precedence;
    NullablesId next;
  };
  /// One prefix of a node, to go on alone: through a filter, or over an empty result.
  struct Single {
    NodeId node;
    PrefixId prefix;
    forest::Ref result = forest::kNone;
  };
  /// The columns of the paper's table 2.
  struct Counts {
    uint64_t graph_nodes = 0;
    uint64_t edges = 0;
    uint64_t edge_sets = 0;
    uint64_t edge_set_visits = 0;
    uint64_t edge_visits = 0;
  };

  void enter_level(Position level);
  bool has_matched() const { return !store_.empty() && store_[0].end == level_; }

  void expand_all();
  void expand(NodeId id);
  void filter(Single single);
  void add_matched(NodeId node, Position end, forest::SymbolId leaf);
  void report(ItemId item, Stack stack);

  void reduce_all();
  void follow_edges(Derived derived);
  void reduce(NodeId id, forest::Ref result);
  void propagate(Single single);
  void move(const Expectations& next, Stack stack);
  void move_to(Expected expected, const runtime::Token& token, Stack stack);
  void merge(NodeId id, Stack stack);
  void derive(const Item& item, Stack stack);

  forest::Ref append(forest::Ref children, forest::Ref result);
  forest::Ref unite(forest::Ref children, forest::Ref more);
  void seal(PrefixId prefix);
  void add_nullable(NullablesId& list, forest::Ref result, uint32_t precedence);

  /// `step` has a `{}` for each of the items.
  void trace(const char* step, ItemId item, ItemId other = {}) {
    if (tracing_) [[unlikely]] {
      tell(step, item, other);
    }
  }
  [[gnu::cold]] void tell(const char* step, ItemId item, ItemId other);

  runtime::Session& session_;
  forest::Forest& forest_;
  runtime::InputView view_;
  Items items_;
  Matcher matcher_;
  Graph graph_;
  Buffer<Matched> store_;  // A heap, the earliest end first.
  Buffer<NodeId> to_expand_;
  Buffer<Single> to_filter_;
  Buffer<Derived> to_follow_;
  Buffer<Single> to_propagate_;
  Buffer<Nullable> nullables_;
  Position level_ = 0;
  forest::Ref unlinked_ = forest::kNone;  // A result that is in no list yet.
  ItemId source_;                         // Where a move comes from, if anywhere; for the trace.
  bool compact_;
  bool tracing_ = false;
  Counts counts_;
};

}  // namespace sevm::sgtdbf
