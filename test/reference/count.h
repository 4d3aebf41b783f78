// A number of trees: a natural number of any size, digit by digit, or infinity.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

namespace sevm::reference {

class Count {
 public:
  static Count one() { return Count({1}, false); }
  static Count infinite() { return Count({}, true); }
  Count() = default;

  bool is_infinite() const { return infinite_; }

  /// Adds the product of two counts, neither of them zero.
  void add_product(const Count& left, const Count& right) {
    infinite_ |= left.infinite_ || right.infinite_;
    digits_.resize(std::max(digits_.size(), left.digits_.size() + right.digits_.size()) + 1);
    for (size_t i = 0; i < left.digits_.size(); ++i) {
      for (size_t j = 0; j < right.digits_.size(); ++j) {
        digits_[i + j] += left.digits_[i] * right.digits_[j];
      }
    }
    for (size_t i = 0; i + 1 < digits_.size(); ++i) {
      digits_[i + 1] += digits_[i] / 10;
      digits_[i] %= 10;
    }
    while (!digits_.empty() && digits_.back() == 0) digits_.pop_back();
  }

  std::string text() const {
    if (infinite_) return "infinite";
    std::string text = digits_.empty() ? "0" : "";
    for (size_t i = digits_.size(); i-- > 0;) text += static_cast<char>('0' + digits_[i]);
    return text;
  }

 private:
  Count(std::vector<uint32_t> digits, bool infinite)
      : digits_(std::move(digits)), infinite_(infinite) {}

  std::vector<uint32_t> digits_;  ///< The units first.
  bool infinite_ = false;
};

}  // namespace sevm::reference
