// What a rejected parse wanted, at the furthest place where it wanted anything.
//
// Errors are paid for by failures: a parse records nothing but how far it got. After a rejection
// the engine runs again, and from about that place on it turns its lookahead off and reports each
// terminal that it wanted and did not find.
#pragma once

#include <set>
#include <string_view>

#include "opt/program.h"

namespace sevm::runtime {

class Failures {
 public:
  struct Wanted {
    opt::SlotId slot;  ///< A Terminal, Echo or TokenCall.
    Position origin = 0;
    std::string_view echo;

    bool operator<(const Wanted& other) const { return slot < other.slot; }
  };

  /// Forgets everything, for a run that reports from `position` on.
  void start(Position position) {
    from_ = position;
    reached_ = reached_start_ = place_ = 0;
    wanted_.clear();
  }
  static constexpr Position kNever = UINT32_MAX;

  Position report_from() const { return from_; }
  /// Whether this is a run for the diagnosis. It may not prune by more than one terminal.
  bool diagnosing() const { return from_ != kNever; }
  /// Whether tasks at `position` must run without lookahead, and report.
  bool reporting(Position position) const { return position >= from_; }

  /// A task was at `position`, where the next terminal starts at `start`.
  void reach(Position position, Position start) {
    if (start < reached_start_ || (start == reached_start_ && position >= reached_)) return;
    reached_ = position;
    reached_start_ = start;
  }
  Position reached() const { return reached_; }

  /// `wanted` does not match at `start`, which is after layout.
  void want(Position start, const Wanted& wanted) {
    if (start < place_) return;
    if (start > place_) wanted_.clear();
    place_ = start;
    const auto known = wanted_.insert(wanted).first;
    if (std::pair(wanted.origin, wanted.echo) > std::pair(known->origin, known->echo)) {
      wanted_.insert(wanted_.erase(known), wanted);
    }
  }
  Position place() const { return place_; }
  /// In order of slots, each with its latest origin.
  const std::set<Wanted>& wanted() const { return wanted_; }

 private:
  Position from_ = kNever;
  Position reached_ = 0;
  Position reached_start_ = 0;
  Position place_ = 0;
  std::set<Wanted> wanted_;
};

}  // namespace sevm::runtime
