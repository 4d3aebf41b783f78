#include "support/file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cctype>
#include <cerrno>
#include <new>
#include <system_error>

namespace sevm {
namespace {

FileContents failure(int code) {
  if (code == EISDIR) return {.error = "it is a directory"};
  std::string reason = std::generic_category().message(code);
  reason[0] = static_cast<char>(std::tolower(static_cast<unsigned char>(reason[0])));
  return {.error = reason, .too_large = code == ENOMEM};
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
    if (count < 0 && errno == EINTR) continue;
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

}  // namespace sevm
