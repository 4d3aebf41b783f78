// The tabular back end: algorithm 6 of Nederhof's "An optimal tabular parsing algorithm", and its
// relatives LC, PLR and CP. It fills the table column by column, with one item for each origin,
// prefix and frame. A second derivation of an item is packed into the link that it holds.
//
// The paper has no empty rules, since a filter would then be needed before it is complete. Here the
// items of an empty span run under the filter as it stands. When no item is left to run, the filter
// takes in what has been expected since, and those items take the moves that this has added.
#pragma once

#include "backends/elr/notation.h"
#include "backends/elr/selector.h"
#include "backends/elr/table.h"

namespace sevm::elr {

class Engine final : public runtime::Engine {
 public:
  /// Throws CannotRun if the input can add rules to the grammar.
  Engine(runtime::Session& session, runtime::Tabular variant);

  void prepare() override;
  bool run() override;
  std::string lowered(mir::RuleId rule) override;
  /// Counts each input's own table, and none that is filled for a diagnosis.
  void count(runtime::Counters& counters) const override;

 private:
  static constexpr uint32_t kNoIndex = UINT32_MAX;

  /// An item that has matched a terminal, and waits for its column.
  struct Pending {
    Position position;
    Item item;
  };
  struct Entry {
    Item item;
    Selection selection;
    uint32_t link = kNoIndex;  ///< Among the entries of one empty span.
  };
  /// A rule that derives an empty span.
  struct EmptyNode {
    mir::RuleId rule;
    forest::Ref node;
    uint32_t link;
  };
  /// An origin in the current column, with all that depends on its filter.
  struct OpenOrigin {
    FilterId expected;  ///< What the filter is to become.
    uint32_t entries;
    uint32_t nodes = kNoIndex;
  };
  struct Size {
    uint64_t entries = 0;
    uint64_t columns = 0;
  };

  Size fill_table(bool common_prefix);
  void begin_column(Position position);
  void complete_column();
  void add(Item item, forest::Ref child);
  void advance(const Item& item, Position position, forest::SymbolId leaf);
  void take(const Entry& entry, MoveList except);
  void shift(const Entry& entry, const Move& move);
  void call(const Item& item, const Move& move);
  void reduce(const Item& item, mir::RuleId rule);
  void begin_rules(OriginId origin, MoveList corners, MoveList except, forest::Ref node);
  void run_dynamic(const Item& item, opt::SlotId slot);
  void accept(const Entry& entry);
  OriginId origin_here(FrameId frame);
  void expect(OriginId origin, FilterId filter);
  void widen_filter(OriginId origin);
  void report_failures();
  void record(const Item& item);

  FilterId filter_of(const Item& item);
  Selection select(const Item& item);
  std::optional<Position> match(const Entry& entry, opt::TerminalId terminal);
  bool admits(OriginId origin, opt::MatchId match, mir::RuleId rule) const;
  bool is_open(OriginId origin) const { return origin >= first_open_; }
  OpenOrigin& open(OriginId origin) { return open_[origin - first_open_]; }
  runtime::Cursor cursor(const Item& item, opt::SlotId slot) const {
    return {slot, item.frame, table_[item.origin].position, position_};
  }

  runtime::Session& session_;
  const opt::Program& program_;
  forest::Forest& forest_;
  runtime::Tabular variant_;
  runtime::InputView input_;
  Prefixes prefixes_;
  Filters filters_;
  Selector selector_;
  Notation notation_;
  Size total_;

  // For the current table.
  Table table_;
  Buffer<Pending> pending_;     // A heap, the nearest position first.
  bool common_prefix_ = false;  // Whether items have no set of rules.
  forest::Ref accepted_ = forest::kNone;
  Size size_;

  // For the current column.
  Position position_ = 0;
  Buffer<Entry> column_;
  size_t taken_ = 0;      // The entries from here on have yet to take their moves.
  KeyMap<3> entry_ids_;   // kNoIndex for an item that the next terminal rules out.
  KeyMap<2> nodes_;       // By origin and rule.
  KeyMap<1> origin_ids_;  // By frame.
  size_t first_open_ = 0;
  Buffer<OpenOrigin> open_;
  Buffer<OriginId> narrow_;  // The origins whose filter is not yet what is expected.
  Buffer<EmptyNode> empty_nodes_;
};

}  // namespace sevm::elr
