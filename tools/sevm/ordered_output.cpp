#include "sevm/ordered_output.h"

#include <fmt/core.h>

#include <utility>

namespace sevm::cli {
namespace {

constexpr std::string_view kEraseLine = "\r\033[K";
constexpr std::chrono::milliseconds kProgressInterval(100);

}  // namespace

std::optional<size_t> OrderedOutput::claim() {
  const std::lock_guard lock(mutex_);
  if (output_ != Exit::Ok || claimed_ == file_count_) return std::nullopt;
  return claimed_++;
}

bool OrderedOutput::has_room(size_t file, size_t bytes) const {
  return file == turn_ || held_bytes_ + bytes <= kMostHeldBytes;
}

bool OrderedOutput::wait_for_room(size_t file, size_t bytes) {
  std::unique_lock lock(mutex_);
  if (has_room(file, bytes)) return false;
  turn_passed_.wait(lock, [&] { return has_room(file, bytes); });
  return true;
}

bool OrderedOutput::write(size_t file, Stream stream, std::string_view text) {
  std::unique_lock lock(mutex_);
  turn_passed_.wait(lock, [&] { return has_room(file, text.size()); });
  if (file == turn_) {
    emit(stream, text);
  } else {
    held_[file].pieces.emplace_back(stream, text);
    held_bytes_ += text.size();
  }
  return output_ == Exit::Ok;
}

void OrderedOutput::finish(size_t file) {
  const std::lock_guard lock(mutex_);
  ++finished_;
  held_[file].finished = true;
  while (held_[turn_].finished) {
    held_.erase(turn_++);
    for (const auto& [stream, text] : std::exchange(held_[turn_].pieces, {})) {
      emit(stream, text);
      held_bytes_ -= text.size();
    }
  }
  turn_passed_.notify_all();
  show_progress();
}

Exit OrderedOutput::close() {
  const std::lock_guard lock(mutex_);
  hide_progress();
  return output_;
}

void OrderedOutput::emit(Stream stream, std::string_view text) {
  if (output_ != Exit::Ok || text.empty()) return;
  hide_progress();
  output_ = cli::write(stream, text);
  mid_line_ = !text.ends_with('\n');
}

void OrderedOutput::show_progress() {
  if (finished_ == file_count_ || mid_line_ || !errors_go_to_terminal()) return;
  const Clock::time_point now = Clock::now();
  if (now < next_progress_) return;
  next_progress_ = now + kProgressInterval;
  progress_shown_ = true;
  cli::write(Stream::Err, fmt::format("{}{} of {} files", kEraseLine, finished_, file_count_));
}

void OrderedOutput::hide_progress() {
  if (std::exchange(progress_shown_, false)) cli::write(Stream::Err, kEraseLine);
}

}  // namespace sevm::cli
