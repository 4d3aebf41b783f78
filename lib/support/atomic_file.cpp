#include "support/atomic_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <optional>
#include <system_error>

#include "support/file.h"

namespace sevm {
namespace {

namespace fs = std::filesystem;

constexpr int kMaxLinks = 40;

// The functions below return an errno, which is 0 for success.

int close_after(int descriptor, int code) {
  return close(descriptor) != 0 && code == 0 ? errno : code;
}

int write_directly(const std::string& path, std::string_view bytes) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  return descriptor < 0 ? errno : close_after(descriptor, write_all(descriptor, bytes));
}

/// Where a chain of links ends, whether or not a file is there. Nothing if it passes through
/// /proc, as /dev/stdout does: such a link stands for an open file, and not for a name.
std::optional<fs::path> follow_links(fs::path path) {
  for (int links = 0; links < kMaxLinks; ++links) {
    std::error_code error;
    const fs::path next = fs::read_symlink(path, error);
    if (error) break;
    if (fs::canonical(path.parent_path(), error).native().starts_with("/proc/")) return {};
    path = path.parent_path() / next;
  }
  return path;
}

int fill(int descriptor, std::string_view bytes, const struct stat* old) {
  if (old != nullptr) {
    // Only root can give a file away; anyone else becomes its owner, as with an editor.
    if (fchown(descriptor, old->st_uid, old->st_gid) != 0 && errno == EIO) return errno;
    if (fchmod(descriptor, old->st_mode & ALLPERMS) != 0 && errno == EIO) return errno;
  }
  if (const int code = write_all(descriptor, bytes)) return code;
  return fsync(descriptor) != 0 && errno != EINVAL ? errno : 0;
}

int replace(const fs::path& target, std::string_view bytes, const struct stat* old) {
  if (old != nullptr && access(target.c_str(), W_OK) != 0) return errno;
  const mode_t mode = old != nullptr ? old->st_mode & ACCESSPERMS : DEFFILEMODE;
  for (unsigned attempt = 0;; ++attempt) {
    const fs::path temporary =
        target.parent_path() / fmt::format(".sevm-{}-{}.tmp", getpid(), attempt);
    const int descriptor = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor < 0 && errno == EEXIST) continue;
    if (descriptor < 0) return errno;
    int code = close_after(descriptor, fill(descriptor, bytes, old));
    if (code == 0 && rename(temporary.c_str(), target.c_str()) != 0) code = errno;
    if (code != 0) unlink(temporary.c_str());
    return code;
  }
}

int write_file(const std::string& path, std::string_view bytes) {
  if (path.empty() || path.find('\0') != std::string::npos) return ENOENT;
  struct stat old = {};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (!exists && errno != ENOENT) return errno;
  const std::optional<fs::path> target = follow_links(path);
  if (!target || (exists && !S_ISREG(old.st_mode))) return write_directly(path, bytes);
  return replace(*target, bytes, exists ? &old : nullptr);
}

}  // namespace

std::string write_file_atomically(const std::string& path, std::string_view bytes) {
  const int code = write_file(path, bytes);
  return code == 0 ? "" : reason_for(code);
}

}  // namespace sevm
