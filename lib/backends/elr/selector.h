// The moves that an item can take: those of the rules in its set that the next terminal allows.
//
// An item's set, the paper's Delta, is always the rules of its prefix that are in the filter of its
// origin. So it is not stored: the prefix and the filter stand for it, and the moves are worked out
// once for each such pair and each kind of token.
#pragma once

#include "backends/elr/filters.h"
#include "runtime/input_view.h"

namespace sevm::elr {

/// Moves other than Corners, with the mode that scans for all that they can start with.
struct Selection {
  opt::ModeId mode;
  MoveList moves;
};

class Selector {
 public:
  Selector(runtime::Session& session, const Prefixes& prefixes, Filters& filters,
           runtime::InputView& input);

  /// `version` is the one in force at the end of the prefix.
  Selection select(PrefixId prefix, FilterId filter, VersionId version, Position position);

  /// In words, roughly.
  size_t volume() const { return 8 * selections_.size(); }
  /// Must follow Filters::clear.
  void clear();

 private:
  Selection filtered(PrefixId prefix, FilterId filter, VersionId version);
  Selection viable(Selection all, FilterId filter, VersionId version, opt::KindId kind);
  uint32_t next_index() const { return static_cast<uint32_t>(selections_.size()); }

  runtime::Session& session_;
  const Prefixes& prefixes_;
  Filters& filters_;
  runtime::InputView& input_;
  Buffer<Selection> selections_;
  KeyMap<3> filtered_;  // By prefix, filter and version.
  KeyMap<2> viable_;    // By one of those and a kind.
};

}  // namespace sevm::elr
