// Measures programs side by side. Every measurement is a new process, so no one reuses memory;
// the programs take turns, so a slow spell of the machine falls on all of them; and the best
// counts.
#pragma once

#include "process.h"

namespace sevm::bench {

enum class Clock {
  Process,  ///< From its start to its exit.
  Printed,  ///< The seconds that it prints, as the yardstick does.
  Stats,    ///< `parse_seconds`, from sevm's `--stats`.
};

struct Job {
  Command command;
  Clock clock = Clock::Printed;
  Command warm_up;  ///< Runs once beforehand, if there is one.
};

/// The least of each figure over all runs.
struct Best {
  double seconds = 0;
  double peak_rss = 0;
  double peak_bytes = 0;  ///< By sevm's own account.
  bool at_limit = false;  ///< sevm stopped at its `--timeout`, and there are no figures.
};

/// Runs each job once a round, until `seconds` are spent, but for 3 to 30 rounds. Throws if a job
/// fails, since the time of a failure means nothing.
std::vector<Best> best_of(const std::vector<Job>& jobs, double seconds);

/// The number after the last `key` in `text`, or 0.
double number_after(const std::string& text, const std::string& key);

}  // namespace sevm::bench
