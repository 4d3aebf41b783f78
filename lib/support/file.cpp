#include "support/file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cctype>
#include <cerrno>
#include <climits>
#include <new>
#include <system_error>

#include "support/descriptor.h"

namespace sevm {
namespace {

FileContents failure(int code) { return {.error = reason_for(code), .too_large = code == ENOMEM}; }

constexpr int kMillisecondsPerPoll = 20;

/// Waits for POLLIN or POLLOUT. A pipe may stall, or never end.
void await(int descriptor, short event, Budget* budget) {
  pollfd ready{descriptor, event, 0};
  for (int count = 0; count == 0 || (count < 0 && errno == EINTR);) {
    if (budget != nullptr) budget->poll();
    count = poll(&ready, 1, budget != nullptr ? kMillisecondsPerPoll : -1);
  }
}

FileContents too_large(size_t max_bytes) {
  return {.error = fmt::format("it is larger than the limit of {} bytes", max_bytes),
          .too_large = true};
}

FileContents read_to_end(int descriptor, size_t max_bytes, Budget* budget) try {
  FileContents contents;
  struct stat status = {};
  if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode)) {
    if (static_cast<size_t>(status.st_size) > max_bytes) return too_large(max_bytes);
    contents.bytes.reserve(static_cast<size_t>(status.st_size));
  }
  std::array<char, size_t{64} << 10> chunk{};
  for (;;) {
    await(descriptor, POLLIN, budget);
    const ssize_t count = read(descriptor, chunk.data(), chunk.size());
    if (count == 0) return contents;
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) continue;
    if (count < 0) return failure(errno);
    if (static_cast<size_t>(count) > max_bytes - contents.bytes.size()) return too_large(max_bytes);
    contents.bytes.append(chunk.data(), static_cast<size_t>(count));
  }
} catch (const std::bad_alloc&) {
  return failure(ENOMEM);
}

}  // namespace

FileContents read_file(const std::string& path, size_t max_bytes, Budget* budget) {
  if (path.find('\0') != std::string::npos) return failure(ENOENT);
  // A blocking open would wait for a named pipe's writer.
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  return file.get() < 0 ? failure(errno) : read_to_end(file.get(), max_bytes, budget);
}

FileContents read_standard_input(size_t max_bytes, Budget* budget) {
  return read_to_end(STDIN_FILENO, max_bytes, budget);
}

int write_all(int descriptor, std::string_view bytes, double timeout_seconds) try {
  Budget clock({.timeout_seconds = timeout_seconds});
  const bool timed = timeout_seconds > 0 && lseek(descriptor, 0, SEEK_CUR) < 0 && errno == ESPIPE;
  while (!bytes.empty()) {
    // A pipe that is ready takes PIPE_BUF bytes without blocking, but perhaps no more.
    if (timed) await(descriptor, POLLOUT, &clock);
    const std::string_view piece = timed ? bytes.substr(0, PIPE_BUF) : bytes;
    const ssize_t count = write(descriptor, piece.data(), piece.size());
    if (count >= 0) {
      bytes.remove_prefix(static_cast<size_t>(count));
    } else if (errno == EAGAIN) {  // Whoever shares the descriptor has made it non-blocking.
      await(descriptor, POLLOUT, &clock);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
} catch (const LimitReached&) {
  return ETIME;
}

std::string reason_for(int code) {
  if (code == EISDIR) return "it is a directory";
  std::string reason = std::generic_category().message(code);
  reason[0] = static_cast<char>(std::tolower(static_cast<unsigned char>(reason[0])));
  return reason;
}

}  // namespace sevm
