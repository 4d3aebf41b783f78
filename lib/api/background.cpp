#include "api/background.h"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <system_error>
#include <thread>

namespace sevm::api {
namespace {

std::atomic<int> running = 0;
std::atomic<bool> exiting = false;
std::atomic<pid_t> owner = 0;  // A forked child has none of the threads.
std::atomic<int> registrations = 0;
thread_local bool is_background = false;

void park_all() {
  exiting = true;
  while (running > 0 && owner == getpid())
    std::this_thread::sleep_for(std::chrono::microseconds(200));
}

/// Exit handlers run last to first, and LLVM registers its destructors as it is loaded and first
/// used. So this one is registered again at doubling intervals, to stay ahead of them.
void register_handler() {
  if (const int count = ++registrations; (count & (count - 1)) == 0) std::atexit(park_all);
}

/// `exit` destroys the calling thread's own objects before it runs any handler. Only on the main
/// thread does their end mean that of the process.
bool watch_main_thread() {
  struct Watch {
    ~Watch() { park_all(); }
  };
  if (gettid() != getpid()) return false;
  thread_local const Watch watch;
  return true;
}

[[maybe_unused]] const bool watched_from_the_start = watch_main_thread();

}  // namespace

bool background_is_parked() { return exiting && running == 0; }

void background_checkpoint_before_llvm() {
  registrations = 0;
  background_checkpoint();
}

void background_checkpoint() {
  if (!is_background) return;
  if (!exiting) return register_handler();
  --running;
  for (;;) pause();
}

void run_in_background(std::function<void()> job) {
  if (owner.exchange(getpid()) != getpid()) running = 0;
  watch_main_thread();
  register_handler();
  ++running;
  try {
    std::thread([job]() mutable {
      sigset_t all;
      sigfillset(&all);
      pthread_sigmask(SIG_BLOCK, &all, nullptr);  // The host's signals are for the host's threads.
      is_background = true;
      job();
      job = nullptr;
      --running;
    }).detach();
  } catch (const std::system_error&) {
    --running;
    job();
  }
}

}  // namespace sevm::api
