// Runs a program to its end, and says what it printed and what it cost.
#pragma once

#include <string>
#include <vector>

namespace sevm::bench {

using Command = std::vector<std::string>;

inline Command operator+(Command command, const Command& more) {
  command.insert(command.end(), more.begin(), more.end());
  return command;
}

struct Finished {
  int status = 0;  ///< As a shell gives it: 128 and more for a signal.
  std::string out;
  std::string err;
  double seconds = 0;
  double peak_rss = 0;  ///< In bytes.
};

/// No shell is involved. A program that hangs is ended after two minutes.
Finished run(const Command& command);

}  // namespace sevm::bench
