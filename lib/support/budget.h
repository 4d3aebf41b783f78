// The limits of one job: memory, time and cancellation.
//
// Whatever grows with the input is charged to a Budget, and every loop that input can lengthen
// ticks it. Reaching a limit throws LimitReached, which lib/api turns into a returned value.
//
// Three jobs with the default limit could take more memory than there is. So the process keeps a
// total, and a large job with that limit stops growing once all jobs hold three quarters of it.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string>

namespace sevm {

class LimitReached : public std::runtime_error {
 public:
  enum class Kind { Memory, Time, Cancelled, Size };
  LimitReached(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

struct Limits {
  size_t max_memory = 0;       ///< In bytes. 0 is half of usable_memory().
  double timeout_seconds = 0;  ///< 0 is no limit.
};

class Budget {
 public:
  explicit Budget(const Limits& limits = {}) { start(limits); }
  Budget(const Budget&) = delete;
  Budget& operator=(const Budget&) = delete;
  ~Budget() { count_in_total(0); }

  /// Sets the limits and starts the clock. Memory that is still held stays charged.
  void start(const Limits& limits);

  /// Makes every poll throw, until resume(). Both are safe from any thread.
  void cancel() { cancelled_.store(true, std::memory_order_relaxed); }
  void resume() { cancelled_.store(false, std::memory_order_relaxed); }

  /// `hook` runs at each poll, and may throw.
  void on_poll(std::function<void()> hook) { hook_ = std::move(hook); }

  void charge(size_t bytes);
  void release(size_t bytes) {
    used_ -= bytes;
    if (used_ < counted_) count_in_total(used_);
  }
  size_t used() const { return used_; }
  size_t peak() const { return peak_; }
  size_t available() const { return used_ < max_memory_ ? max_memory_ - used_ : 0; }

  /// Counts `work` small steps, and polls once in a while.
  void tick(int64_t work = 1) {
    if ((countdown_ -= work) < 0) [[unlikely]] {
      poll();
    }
  }
  /// Throws if the time is up or the job was cancelled.
  void poll();

 private:
  /// Makes `bytes` this job's part of the process's total, and returns that total.
  size_t count_in_total(size_t bytes);

  size_t max_memory_ = 0;
  bool has_default_memory_ = false;
  size_t used_ = 0;
  size_t counted_ = 0;  ///< `used_`, rounded down so that threads seldom touch the total.
  size_t peak_ = 0;
  int64_t countdown_ = 0;
  double timeout_seconds_ = 0;
  std::chrono::steady_clock::time_point started_;
  std::atomic<bool> cancelled_ = false;
  std::function<void()> hook_;
};

}  // namespace sevm
