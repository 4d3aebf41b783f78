#include "support/system_memory.h"

#include <unistd.h>

#include <algorithm>
#include <charconv>

#include "support/file.h"

namespace sevm {
namespace {

/// A container may show its own group as the top of the tree, so a missing folder is passed over.
size_t least_on_the_way_up(const std::string& top, std::string group, const char* file) {
  size_t least = SIZE_MAX;
  for (;; group.erase(group.rfind('/'))) {
    const std::string text = read_file(top + group + "/" + file).bytes;
    size_t limit = SIZE_MAX;  // Stays so for "max".
    std::from_chars(text.data(), text.data() + text.size(), limit);
    least = std::min(least, limit);
    if (!group.starts_with('/')) return least;
  }
}

}  // namespace

size_t control_group_memory(const std::string& root) {
  const std::string lines = "\n" + read_file(root + "/proc/self/cgroup").bytes;
  const auto limit = [&](std::string_view key, const char* top, const char* file) {
    const size_t found = lines.find(key);
    if (found == std::string::npos) return SIZE_MAX;
    const size_t start = found + key.size();
    return least_on_the_way_up(root + top, lines.substr(start, lines.find('\n', start) - start),
                               file);
  };
  return std::min(limit("\n0::", "/sys/fs/cgroup", "memory.max"),
                  limit(":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes"));
}

size_t usable_memory() {
  static const size_t bytes = std::min(
      static_cast<size_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<size_t>(sysconf(_SC_PAGESIZE)),
      control_group_memory());
  return bytes;
}

}  // namespace sevm
