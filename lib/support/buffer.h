// A growable array of plain values that is charged to a Budget.
//
// A small buffer lives on the heap. A large one is its own mapping on huge pages, and grows by
// remapping instead of copying: on fresh 4 KiB pages, page faults cost more than parsing.
// Clearing keeps the memory, so a reused parser allocates nothing.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <span>
#include <type_traits>
#include <utility>

#include "support/budget.h"

namespace sevm {

/// The bytes behind a Buffer.
class Storage {
 public:
  explicit Storage(Budget& budget) : budget_(&budget) {}
  Storage(Storage&& other) noexcept : budget_(other.budget_) { swap(other); }
  Storage& operator=(Storage&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Storage() { release(); }

  void* data() const { return data_; }
  size_t capacity() const { return capacity_; }
  Budget& budget() const { return *budget_; }
  /// Makes room for at least `count` elements of `size` bytes, keeping the contents.
  void grow(size_t count, size_t size);
  void release();

 private:
  void swap(Storage& other) noexcept;
  void* remap(size_t bytes);
  /// For when address space is short, as under `ulimit -v`: it asks only for the difference.
  void* extend(size_t bytes);

  Budget* budget_;
  void* data_ = nullptr;
  size_t capacity_ = 0;  // Bytes charged and usable.
  size_t mapped_ = 0;    // Bytes of address space; 0 while on the heap.
};

template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  explicit Buffer(Budget& budget) : storage_(budget) {}
  Buffer(Buffer&& other) noexcept : storage_(other.budget()) { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer() = default;

  T* data() { return static_cast<T*>(storage_.data()); }
  const T* data() const { return static_cast<const T*>(storage_.data()); }
  T* begin() { return data(); }
  T* end() { return data() + size_; }
  const T* begin() const { return data(); }
  const T* end() const { return data() + size_; }
  size_t size() const { return size_; }
  size_t capacity() const { return capacity_; }
  bool empty() const { return size_ == 0; }
  Budget& budget() const { return storage_.budget(); }

  T& operator[](size_t index) {
    assert(index < size_);
    return data()[index];
  }
  const T& operator[](size_t index) const {
    assert(index < size_);
    return data()[index];
  }
  T& back() { return (*this)[size_ - 1]; }
  const T& back() const { return (*this)[size_ - 1]; }
  std::span<const T> slice(size_t first, size_t count) const { return {data() + first, count}; }

  /// Throws LimitReached beyond 2^31 elements, so that any index fits an Id.
  void reserve(size_t count) {
    if (count > capacity_) [[unlikely]] {
      storage_.grow(count, sizeof(T));
      capacity_ = storage_.capacity() / sizeof(T);
    }
  }
  void push_back(T value) { *extend(1) = value; }
  T pop_back() { return data()[--size_]; }
  /// Appends `count` elements for the caller to fill, and returns the first.
  T* extend(size_t count) {
    reserve(size_ + count);
    return data() + std::exchange(size_, size_ + count);
  }
  /// `values` must not point into this buffer.
  void append(std::span<const T> values) {
    std::copy(values.begin(), values.end(), extend(values.size()));
  }
  void resize(size_t count, T fill = T{}) {
    reserve(count);
    if (count > size_) std::fill(data() + size_, data() + count, fill);
    size_ = count;
  }
  /// Truncates, or takes in elements that were written into reserved room.
  void set_size(size_t count) {
    assert(count <= capacity_);
    size_ = count;
  }
  void clear() { size_ = 0; }
  /// Clears, and gives the memory back.
  void release() {
    storage_.release();
    size_ = capacity_ = 0;
  }
  void swap(Buffer& other) noexcept {
    storage_ = std::move(other.storage_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
  }

 private:
  Storage storage_;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

}  // namespace sevm
