// Eager matching and lookahead (sections 5.1.2 and 5.1.3 of the paper): which items of a list are
// worth a graph node at the current level.
//
// One scan tells the kind of token that stands there, and the answer for each list and kind is
// worked out once. A restriction that this token decides is applied here, and needs no node.
#pragma once

#include "backends/sgtdbf/items.h"
#include "support/lazy_table.h"

namespace sevm::sgtdbf {

/// An item that may go on from the current level.
struct Expected {
  static constexpr uint32_t kMismatch = UINT32_MAX;

  ItemId item;
  /// Of a terminal, in the token's kind. A mismatch is listed only without lookahead.
  uint32_t group = 0;
};

struct Expectations {
  std::span<const Expected> items;
  runtime::Token token;
};

class Matcher {
 public:
  Matcher(runtime::Session& session, Items& items);

  /// `start` is the level with layout skipped. Unless `looking`, every item is expected.
  void enter_level(Position start, bool looking) {
    start_ = start;
    looking_ = looking;
    ++round_;
  }

  /// Valid until the next call, which may also lower more items.
  Expectations expect(NextId next) {
    if (next >= modes_.size() || !modes_[next].valid()) [[unlikely]] {
      find_mode(next);
    }
    Scan& scan = scans_[modes_[next]];
    if (scan.round != round_) scan = {round_, session_.scanner.scan_at(modes_[next], start_)};
    uint32_t first = answers_.get(row(next), scan.token.kind);
    if (first == 0) [[unlikely]] {
      first = answer(next, scan.token.kind);
    }
    return {expected_.slice(first, expected_[first - 1].group), scan.token};
  }

 private:
  struct Scan {
    uint64_t round = 0;
    runtime::Token token;
  };

  uint32_t row(NextId next) const { return 2 * next + (looking_ ? 1 : 0); }
  void find_mode(NextId next);
  uint32_t answer(NextId next, opt::KindId kind);
  void consider(ItemId id, opt::KindId kind);

  runtime::Session& session_;
  Items& items_;
  Buffer<opt::ModeId> modes_;  // By list.
  Buffer<Scan> scans_;         // By mode.
  LazyTable answers_;          // By row and kind, into `expected_`.
  Buffer<Expected> expected_;  // Before each answer stands one whose `group` is its length.
  Buffer<NextId> unanswered_;
  KeyMap<1> considered_;
  Position start_ = 0;
  bool looking_ = true;
  uint64_t round_ = 0;
};

}  // namespace sevm::sgtdbf
