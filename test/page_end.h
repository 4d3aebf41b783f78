// Text that ends where memory does, so that a read past it faults, in native code too.
#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <string_view>

namespace sevm::test {

class AtPageEnd {
 public:
  AtPageEnd() {
    pages_ = static_cast<char*>(
        mmap(nullptr, 2 * kSize, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    mprotect(pages_ + kSize, kSize, PROT_NONE);
  }
  AtPageEnd(const AtPageEnd&) = delete;
  AtPageEnd& operator=(const AtPageEnd&) = delete;
  ~AtPageEnd() { munmap(pages_, 2 * kSize); }

  /// The copy lasts until the next one is placed.
  std::string_view place(std::string_view text) {
    char* start = pages_ + kSize - text.size();
    return {start, std::ranges::copy(text, start).out};
  }

 private:
  static constexpr size_t kSize = 1 << 16;
  char* pages_;
};

}  // namespace sevm::test
