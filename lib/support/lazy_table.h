// A two-dimensional table that is filled on demand. 0 stands for a cell that is not filled.
//
// A row is only as wide as its last filled column, and far columns are hashed, so a grammar with
// thousands of states and kinds does not pay for their product.
#pragma once

#include "support/key_map.h"

namespace sevm {

class LazyTable {
 public:
  explicit LazyTable(Budget& budget) : rows_(budget), cells_(budget), far_(budget) {}

  void add_row() { rows_.push_back({}); }

  uint32_t get(uint32_t row, uint32_t column) const {
    const Row found = rows_[row];
    if (column < found.width) [[likely]] {
      return cells_[found.first + column];
    }
    return get_far(row, column);
  }

  void set(uint32_t row, uint32_t column, uint32_t value) {
    if (column >= kWidest) {
      far_.insert({row, column}, value);
      return;
    }
    if (const Row old = rows_[row]; column >= old.width) {
      const Row wider = {static_cast<uint32_t>(cells_.size()), std::min(kWidest, 2 * column + 8)};
      cells_.resize(cells_.size() + wider.width);
      std::copy_n(cells_.data() + old.first, old.width, cells_.data() + wider.first);
      rows_[row] = wider;
    }
    cells_[rows_[row].first + column] = value;
  }

 private:
  static constexpr uint32_t kWidest = 512;
  struct Row {
    uint32_t first = 0;
    uint32_t width = 0;
  };

  [[gnu::noinline]] uint32_t get_far(uint32_t row, uint32_t column) const {
    const uint32_t* value = far_.find({row, column});
    return value == nullptr ? 0 : *value;
  }

  Buffer<Row> rows_;
  Buffer<uint32_t> cells_;
  KeyMap<2> far_;
};

}  // namespace sevm
