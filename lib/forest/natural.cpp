#include "forest/natural.h"

#include <algorithm>

namespace sevm::forest {
namespace {

using Wide = unsigned __int128;

constexpr uint64_t kGroupBase = 10'000'000'000'000'000'000U;
constexpr int kGroupDigits = 19;

void trim(Buffer<uint64_t>& limbs) {
  while (!limbs.empty() && limbs.back() == 0) limbs.pop_back();
}

/// Divides in place, and returns the remainder.
uint64_t divide(Buffer<uint64_t>& limbs, uint64_t divisor) {
  limbs.budget().tick(static_cast<int64_t>(limbs.size()));
  uint64_t remainder = 0;
  for (size_t i = limbs.size(); i-- > 0;) {
    const Wide dividend = Wide{remainder} << 64 | limbs[i];
    limbs[i] = static_cast<uint64_t>(dividend / divisor);
    remainder = static_cast<uint64_t>(dividend) - limbs[i] * divisor;
  }
  trim(limbs);
  return remainder;
}

}  // namespace

void Natural::add_product(Limbs a, Limbs b) {
  if (a.size() > b.size()) std::swap(a, b);
  limbs_.resize(std::max(limbs_.size(), a.size() + b.size()) + 1);
  for (size_t i = 0; i < a.size(); ++i) {
    limbs_.budget().tick(static_cast<int64_t>(b.size()));
    const Wide factor = a[i];
    uint64_t* out = &limbs_[i];
    uint64_t carry = 0;
    for (const uint64_t limb : b) {
      const Wide sum = factor * limb + *out + carry;
      *out++ = static_cast<uint64_t>(sum);
      carry = static_cast<uint64_t>(sum >> 64);
    }
    for (; carry != 0; ++out) carry = __builtin_add_overflow(*out, carry, out) ? 1 : 0;
  }
  trim(limbs_);
}

std::string Natural::decimal() const {
  Buffer<uint64_t> quotient(limbs_.budget());
  quotient.append(limbs_);
  std::string digits;
  do {
    uint64_t group = divide(quotient, kGroupBase);
    for (int i = 0; i < kGroupDigits; ++i, group /= 10) {
      digits += static_cast<char>('0' + group % 10);
    }
  } while (!quotient.empty());
  while (digits.size() > 1 && digits.back() == '0') digits.pop_back();
  std::ranges::reverse(digits);
  return digits;
}

}  // namespace sevm::forest
