// Finds the line and column of an offset, in a time that depends on neither the size of the text
// nor the length of its lines: it remembers a place every few bytes, and counts on from there.
#pragma once

#include <string_view>

#include "support/buffer.h"
#include "support/diagnostic.h"
#include "support/id.h"

namespace sevm {

class LineIndex {
 public:
  /// With `bytes`, a column is a byte.
  LineIndex(Budget& budget, bool bytes) : milestones_(budget), bytes_(bytes) {}

  /// `offset` is within `text` or at its end. The text is the same until clear() or release().
  LineColumn locate(std::string_view text, Position offset);

  void clear() { milestones_.clear(); }
  void release() { milestones_.release(); }

 private:
  struct Milestone {
    Position offset = 0;
    LineColumn at;
  };

  Milestone advance(std::string_view text, Milestone place, size_t to) const;

  Buffer<Milestone> milestones_;
  bool bytes_;
};

}  // namespace sevm
