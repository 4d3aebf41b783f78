// What later columns need of the parse table: the filter sets, and the items that wait for a rule.
//
// An *origin* is a row of the table: a position at which rules begin, with the frame that they
// begin with. A context-free grammar has at most one to a position. Calls with other arguments, or
// under another grammar version, have an origin and a filter of their own.
#pragma once

#include "backends/elr/filters.h"
#include "forest/forest.h"

namespace sevm::elr {

using OriginId = Id<struct OriginTag>;
using runtime::FrameId;

/// An item of the current column, or one on its way to a later one.
struct Item {
  PrefixId prefix;
  OriginId origin;
  FrameId frame;
  forest::Ref tree = forest::kEmpty;  ///< The children of the prefix.

  Item moved(PrefixId target) const { return {target, origin, frame, tree}; }
};

struct Origin {
  Position position = 0;
  VersionId version;
  FilterId filter;  ///< It grows until its column is complete.
};

class Table {
 public:
  explicit Table(Budget& budget)
      : rows_(budget), groups_(budget), waiters_(budget), group_ids_(budget) {}

  void clear() {
    rows_.clear();
    groups_.clear();
    waiters_.clear();
  }
  void begin_column() { group_ids_.clear(); }

  size_t origin_count() const { return rows_.size(); }
  Origin& operator[](OriginId origin) { return rows_[origin].origin; }
  const Origin& operator[](OriginId origin) const { return rows_[origin].origin; }
  void add_origin(const Origin& origin) { rows_.push_back({origin, kEnd}); }

  /// `next` is what an item of this column becomes once it has `match`, from `origin` on.
  void wait(OriginId origin, opt::MatchId match, const Item& next) {
    const auto [group, fresh] =
        group_ids_.insert({origin, match}, static_cast<uint32_t>(groups_.size()));
    if (fresh) groups_.push_back({match, kEnd, std::exchange(rows_[origin].groups, group)});
    const auto waiter = static_cast<uint32_t>(waiters_.size());
    waiters_.push_back({next, std::exchange(groups_[group].waiters, waiter)});
  }

  /// Visits each `next` that waits at `origin` for a match which `wanted` holds for.
  template <class Wanted, class Visit>
  void for_each_waiter(OriginId origin, const Wanted& wanted, const Visit& visit) const {
    for (uint32_t group = rows_[origin].groups; group != kEnd; group = groups_[group].link) {
      groups_.budget().tick();
      if (!wanted(groups_[group].match)) continue;
      for (uint32_t at = groups_[group].waiters; at != kEnd; at = waiters_[at].link) {
        visit(waiters_[at].next);
      }
    }
  }

 private:
  static constexpr uint32_t kEnd = UINT32_MAX;
  struct Row {
    Origin origin;
    uint32_t groups;
  };
  struct Group {
    opt::MatchId match;
    uint32_t waiters;
    uint32_t link;
  };
  struct Waiter {
    Item next;
    uint32_t link;
  };

  Buffer<Row> rows_;
  Buffer<Group> groups_;
  Buffer<Waiter> waiters_;
  KeyMap<2> group_ids_;  // For the origins of the current column.
};

}  // namespace sevm::elr
