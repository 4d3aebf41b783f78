// Threads that compile while the parse goes on, and that nobody waits for.
//
// Leaving the process while such a thread is inside LLVM would pull LLVM's globals from under it.
// So the thread passes checkpoints, a few milliseconds apart, and at exit it is parked at the next.
// The main thread does that before any exit handler runs. Another thread that calls `exit` does it
// in a handler, which can come too late while LLVM is being loaded or used for the first time.
#pragma once

#include <functional>

namespace sevm::api {

/// Runs `job`, which must not throw, on a new thread; or on this one if there is none to be had.
void run_in_background(std::function<void()> job);

/// Never returns if the process is exiting.
void background_checkpoint();

/// The same, and stays ahead of the destructors that LLVM has just registered, or is about to.
void background_checkpoint_before_llvm();

/// Whether the process is exiting, and no job that is unfinished now will ever finish.
bool background_is_parked();

}  // namespace sevm::api
