// Threads that compile while the parse goes on, and that nobody waits for.
//
// Leaving the process while such a thread is inside LLVM would pull LLVM's globals from under it.
// So the thread passes checkpoints, a few milliseconds apart, and at exit it is parked at the next.
#pragma once

#include <functional>

namespace sevm::api {

/// Runs `job`, which must not throw, on a new thread; or on this one if there is none to be had.
void run_in_background(std::function<void()> job);

/// Never returns if the process is exiting.
void background_checkpoint();

}  // namespace sevm::api
