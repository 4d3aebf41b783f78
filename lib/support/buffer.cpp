#include "support/buffer.h"

#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <cstring>

namespace sevm {
namespace {

constexpr size_t kHugePage = size_t{2} << 20;
constexpr size_t kLargestOnHeap = size_t{256} << 10;
constexpr size_t kMaxElements = (size_t{1} << 31) - 1;

size_t round_up(size_t value, size_t unit) { return (value + unit - 1) / unit * unit; }

/// Fresh address space that starts on a huge page, or null.
char* map_aligned(size_t bytes) {
  void* mapping = mmap(nullptr, bytes + kHugePage, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapping == MAP_FAILED) return nullptr;
  char* start = static_cast<char*>(mapping);
  const auto address = reinterpret_cast<uintptr_t>(start);
  const size_t lead = round_up(address, kHugePage) - address;
  if (lead != 0) munmap(start, lead);
  munmap(start + lead + bytes, kHugePage - lead);
  madvise(start + lead, bytes, MADV_HUGEPAGE);
  return start + lead;
}

}  // namespace

void Storage::grow(size_t count, size_t size) {
  if (count > kMaxElements) {
    throw LimitReached(LimitReached::Kind::Size, "a table of the parse outgrew its 2^31 entries");
  }
  const size_t needed = count * size;
  size_t bytes = std::max({needed, 2 * capacity_, size_t{64}});
  if (bytes > kLargestOnHeap) bytes = round_up(std::max(needed, capacity_ / 8 * 9), kHugePage);
  // Near the limit, take half of what is left: neither this buffer nor another fails early.
  const size_t most = std::min(capacity_ + budget_->available() / 2, kMaxElements * size);
  bytes = std::max(needed, std::min(bytes, most));
  budget_->charge(bytes - capacity_);

  void* grown = mapped_ == 0 && bytes <= kLargestOnHeap ? std::realloc(data_, bytes) : remap(bytes);
  if (grown == nullptr) {
    budget_->release(bytes - capacity_);
    throw LimitReached(LimitReached::Kind::Memory,
                       "the system has no more memory to give, though --max-memory allows it");
  }
  data_ = grown;
  capacity_ = bytes;
}

void* Storage::remap(size_t bytes) {
  if (bytes <= mapped_) return data_;
  const size_t length = round_up(2 * bytes, kHugePage);
  char* fresh = map_aligned(length);
  if (fresh == nullptr) return mapped_ != 0 ? extend(bytes) : nullptr;
  if (mapped_ == 0) {
    if (data_ != nullptr) std::memcpy(fresh, data_, capacity_);
    std::free(data_);
  } else if (mremap(data_, mapped_, length, MREMAP_MAYMOVE | MREMAP_FIXED, fresh) == MAP_FAILED) {
    munmap(fresh, length);
    return extend(bytes);
  }
  mapped_ = length;
  return fresh;
}

void* Storage::extend(size_t bytes) {
  const size_t length = round_up(bytes, kHugePage);
  void* moved = mremap(data_, mapped_, length, MREMAP_MAYMOVE);
  if (moved == MAP_FAILED) return nullptr;
  mapped_ = length;
  return moved;
}

void Storage::release() {
  if (mapped_ != 0) {
    munmap(data_, mapped_);
  } else {
    std::free(data_);
  }
  budget_->release(capacity_);
  data_ = nullptr;
  capacity_ = mapped_ = 0;
}

void Storage::swap(Storage& other) noexcept {
  std::swap(budget_, other.budget_);
  std::swap(data_, other.data_);
  std::swap(capacity_, other.capacity_);
  std::swap(mapped_, other.mapped_);
}

}  // namespace sevm
