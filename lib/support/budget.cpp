#include "support/budget.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "support/system_memory.h"

namespace sevm {
namespace {

constexpr int64_t kTicksPerPoll = 1 << 14;
constexpr size_t kGrain = size_t{1} << 20;
/// A job that holds less than this does not fail for what the others hold.
constexpr size_t kLargeJob = size_t{64} << 20;

std::atomic<size_t> total_of_all_jobs = 0;

std::string readable_size(size_t bytes) {
  if (bytes >= (size_t{1} << 20)) return fmt::format("{}M", bytes >> 20);
  if (bytes >= (size_t{1} << 10)) return fmt::format("{}K", bytes >> 10);
  return fmt::format("{} bytes", bytes);
}

}  // namespace

void Budget::start(const Limits& limits) {
  has_default_memory_ = limits.max_memory == 0;
  max_memory_ = has_default_memory_ ? usable_memory() / 2 : limits.max_memory;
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
  const size_t wanted = used_ + bytes;
  if (wanted - counted_ >= kGrain) {
    const size_t most_of_all = usable_memory() / 4 * 3;
    if (count_in_total(wanted) > most_of_all && has_default_memory_ && wanted > kLargeJob) {
      count_in_total(used_);
      throw LimitReached(LimitReached::Kind::Memory,
                         fmt::format("the memory limit of {} for all parsers together was "
                                     "reached; --max-memory gives each a limit of its own",
                                     readable_size(most_of_all)));
    }
  }
  used_ = wanted;
  peak_ = std::max(peak_, used_);
}

size_t Budget::count_in_total(size_t bytes) {
  const size_t before = std::exchange(counted_, bytes / kGrain * kGrain);
  return total_of_all_jobs += counted_ - before;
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
