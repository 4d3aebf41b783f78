// Random choices that are the same for a seed on every platform.
#pragma once

#include <cstddef>
#include <cstdint>
#include <random>

namespace sevm::property {

class Random {
 public:
  explicit Random(uint64_t seed) : engine_(seed) {}

  size_t below(size_t bound) { return engine_() % bound; }
  bool one_in(size_t odds) { return below(odds) == 0; }
  const auto& among(const auto& choices) { return choices[below(choices.size())]; }

 private:
  std::mt19937_64 engine_;
};

}  // namespace sevm::property
