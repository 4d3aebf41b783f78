#include "support/budget.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

namespace sevm {
namespace {

constexpr int64_t kTicksPerPoll = 1 << 14;

size_t half_of_physical_memory() {
  static const size_t bytes =
      static_cast<size_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<size_t>(sysconf(_SC_PAGESIZE)) / 2;
  return bytes;
}

std::string readable_size(size_t bytes) {
  if (bytes >= (size_t{1} << 20)) return fmt::format("{}M", bytes >> 20);
  if (bytes >= (size_t{1} << 10)) return fmt::format("{}K", bytes >> 10);
  return fmt::format("{} bytes", bytes);
}

}  // namespace

void Budget::start(const Limits& limits) {
  max_memory_ = limits.max_memory != 0 ? limits.max_memory : half_of_physical_memory();
  timeout_seconds_ = limits.timeout_seconds;
  if (timeout_seconds_ > 0) started_ = std::chrono::steady_clock::now();
  peak_ = used_;
  countdown_ = kTicksPerPoll;
}

void Budget::charge(size_t bytes) {
  if (bytes > available()) {
    throw LimitReached(LimitReached::Kind::Memory,
                       fmt::format("the memory limit of {} was reached; --max-memory raises it",
                                   readable_size(max_memory_)));
  }
  used_ += bytes;
  peak_ = std::max(peak_, used_);
}

void Budget::poll() {
  countdown_ = kTicksPerPoll;
  if (hook_) hook_();
  if (cancelled_.load(std::memory_order_relaxed)) {
    throw LimitReached(LimitReached::Kind::Cancelled, "cancelled");
  }
  if (timeout_seconds_ <= 0) return;
  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - started_;
  if (spent.count() > timeout_seconds_) {
    throw LimitReached(
        LimitReached::Kind::Time,
        fmt::format("the time limit of {} s was reached; --timeout raises it", timeout_seconds_));
  }
}

}  // namespace sevm
