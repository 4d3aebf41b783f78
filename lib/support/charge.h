// Memory in ordinary containers, charged to a Budget for as long as it is being built.
#pragma once

#include "support/budget.h"

namespace sevm {

class Charge {
 public:
  explicit Charge(Budget& budget) : budget_(budget) {}
  Charge(const Charge&) = delete;
  Charge& operator=(const Charge&) = delete;
  ~Charge() { budget_.release(bytes_); }

  /// Filling memory takes time, so this ticks the budget too.
  void add(size_t bytes) {
    budget_.charge(bytes);
    bytes_ += bytes;
    budget_.tick(static_cast<int64_t>(1 + bytes / 16));
  }

  Budget& budget() const { return budget_; }

 private:
  Budget& budget_;
  size_t bytes_ = 0;
};

}  // namespace sevm
