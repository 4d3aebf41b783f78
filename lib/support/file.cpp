#include "support/file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <poll.h>
#include <array>
#include <cctype>
#include <cerrno>
#include <new>
#include <system_error>

#include "support/descriptor.h"

namespace sevm {
namespace {

FileContents failure(int code) { return {.error = reason_for(code), .too_large = code == ENOMEM}; }

constexpr int kMillisecondsPerPoll = 20;

/// Waits until a read would not block. A pipe may stall, or never end.
void await_input(int descriptor, Budget* budget) {
  pollfd ready{descriptor, POLLIN, 0};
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
    await_input(descriptor, budget);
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

int write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor, bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(static_cast<size_t>(count));
    } else if (errno == EAGAIN) {  // Whoever shares the descriptor has made it non-blocking.
      pollfd ready{descriptor, POLLOUT, 0};
      poll(&ready, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

std::string reason_for(int code) {
  if (code == EISDIR) return "it is a directory";
  std::string reason = std::generic_category().message(code);
  reason[0] = static_cast<char>(std::tolower(static_cast<unsigned char>(reason[0])));
  return reason;
}

}  // namespace sevm
