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

namespace sevm {
namespace {

FileContents failure(int code) { return {.error = reason_for(code), .too_large = code == ENOMEM}; }

/// Whether a call that failed is worth repeating. If whoever shares the descriptor has made it
/// non-blocking, this first waits for `event`.
bool can_retry(int descriptor, short event) {
  if (errno != EAGAIN) return errno == EINTR;
  pollfd ready{descriptor, event, 0};
  poll(&ready, 1, -1);
  return true;
}

FileContents too_large(size_t max_bytes) {
  return {.error = fmt::format("it is larger than the limit of {} bytes", max_bytes),
          .too_large = true};
}

FileContents read_to_end(int descriptor, size_t max_bytes) try {
  FileContents contents;
  struct stat status = {};
  if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode)) {
    if (static_cast<size_t>(status.st_size) > max_bytes) return too_large(max_bytes);
    contents.bytes.reserve(static_cast<size_t>(status.st_size));
  }
  std::array<char, size_t{64} << 10> chunk{};
  while (const ssize_t count = read(descriptor, chunk.data(), chunk.size())) {
    if (count < 0 && can_retry(descriptor, POLLIN)) continue;
    if (count < 0) return failure(errno);
    if (static_cast<size_t>(count) > max_bytes - contents.bytes.size()) return too_large(max_bytes);
    contents.bytes.append(chunk.data(), static_cast<size_t>(count));
  }
  return contents;
} catch (const std::bad_alloc&) {
  return failure(ENOMEM);
}

}  // namespace

FileContents read_file(const std::string& path, size_t max_bytes) {
  if (path.find('\0') != std::string::npos) return failure(ENOENT);
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return failure(errno);
  FileContents contents = read_to_end(descriptor, max_bytes);
  close(descriptor);
  return contents;
}

FileContents read_standard_input(size_t max_bytes) { return read_to_end(STDIN_FILENO, max_bytes); }

int write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor, bytes.data(), bytes.size());
    if (count < 0 && can_retry(descriptor, POLLOUT)) continue;
    if (count < 0) return errno;
    bytes.remove_prefix(static_cast<size_t>(count));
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
