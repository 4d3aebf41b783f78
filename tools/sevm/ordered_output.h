// Puts the output of files that are parsed in parallel into the order of the files.
//
// The first unfinished file has the turn, and writes straight through. What the others write is
// held back, up to a bound, beyond which they wait. A long run shows its progress on a terminal.
#pragma once

#include <chrono>
#include <condition_variable>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "sevm/console.h"

namespace sevm::cli {

class OrderedOutput {
 public:
  explicit OrderedOutput(size_t file_count) : file_count_(file_count) {}

  /// The next file, which the caller must finish. Nothing at the end, or once output has failed.
  std::optional<size_t> claim();
  /// Waits until there is room for `bytes` more from a file, and returns whether it had to.
  bool wait_for_room(size_t file, size_t bytes);
  /// False once standard output has failed.
  bool write(size_t file, Stream stream, std::string_view text);
  void finish(size_t file);
  /// After the last file: removes the progress line, and says whether all output was written.
  Exit close();

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr size_t kMostHeldBytes = size_t{32} << 20;

  struct Held {
    std::vector<std::pair<Stream, std::string>> pieces;
    bool finished = false;
  };

  bool has_room(size_t file, size_t bytes) const;
  void emit(Stream stream, std::string_view text);
  void show_progress();
  void hide_progress();

  const size_t file_count_;
  std::mutex mutex_;
  std::condition_variable turn_passed_;
  size_t claimed_ = 0;
  size_t finished_ = 0;
  size_t turn_ = 0;
  std::map<size_t, Held> held_;
  size_t held_bytes_ = 0;
  Exit output_ = Exit::Ok;
  Clock::time_point next_progress_ = Clock::now() + std::chrono::seconds(1);
  bool progress_shown_ = false;
  bool mid_line_ = false;  ///< Progress would erase the start of a result.
};

}  // namespace sevm::cli
