#include "vm/native_code.h"

#include <sys/mman.h>

#include <algorithm>
#include <system_error>

namespace sevm::vm {
namespace {

[[noreturn]] void refused() {
  throw std::system_error(errno, std::generic_category(), "cannot map native code");
}

}  // namespace

void NativeCode::Unmap::operator()(uint8_t* base) const { munmap(base, size); }

NativeCode::NativeCode(const Image& image, Manifest manifest)
    : manifest_(std::move(manifest)),
      base_(nullptr, {image.size}),
      row_words_(kRowHeader + manifest_.kinds.size()) {
  void* mapping = mmap(nullptr, image.size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
  if (mapping == MAP_FAILED) refused();
  base_.reset(static_cast<uint8_t*>(mapping));
  uint8_t* const base = base_.get();
  for (const Image::Segment& segment : image.segments) {
    std::ranges::copy(segment.bytes, base + segment.offset);
  }
  fill_rows(image);
  if (mprotect(base, image.size, PROT_READ) != 0) refused();
  for (const Image::Segment& segment : image.segments) {
    if (segment.executable == 0) continue;
    char* const first = reinterpret_cast<char*>(base + segment.offset);
    if (mprotect(first, segment.bytes.size(), PROT_READ | PROT_EXEC) != 0) refused();
    __builtin___clear_cache(first, first + segment.bytes.size());
  }
  enter_ = reinterpret_cast<decltype(enter_)>(base + image.enter);
  manifest_.cells = {};
}

void NativeCode::fill_rows(const Image& image) {
  uint8_t* const base = base_.get();
  const size_t kinds = manifest_.kinds.size();
  const size_t states = manifest_.states.size();
  leave_ = base + image.leave;
  rows_ = reinterpret_cast<const void**>(base + image.rows);
  std::fill_n(rows_, manifest_.row_count() * row_words_, leave_);
  for (size_t index = 0; index < manifest_.row_count(); ++index) {
    const void** cells = rows_ + index * row_words_ + kRowHeader;
    cells[kRowState] = reinterpret_cast<const void*>(index);  // NOLINT(performance-no-int-to-ptr)
    size_t mode = index < states ? manifest_.state_modes[index] : Manifest::kNone;
    if (index >= manifest_.mode_row(0)) mode = index - manifest_.mode_row(0);
    if (mode != Manifest::kNone) {
      cells[kRowScan] = base + image.scanners[2 * mode];
      cells[kRowScanToken] = base + image.scanners[2 * mode + 1];
    }
    if (index >= states) continue;
    for (size_t kind = 0; kind < kinds; ++kind) {
      const uint32_t chain = manifest_.cells[index * kinds + kind];
      if (chain != Manifest::kNone) cells[kind] = base + image.chains[chain];
    }
  }
  const size_t rules = manifest_.rules.size();
  for (size_t index = 0; index < manifest_.resumes.size() + rules; ++index) {
    const bool known =
        index < manifest_.resumes.size() && manifest_.resumes[index] != Manifest::kNone;
    site_rows_.push_back(row(known ? manifest_.resumes[index] : states + index % rules));
  }
}

}  // namespace sevm::vm
