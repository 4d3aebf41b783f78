// A task's frame: the grammar version in force, and the SSA values of its rule.
//
// Frames are interned, so a task holds one small index, and tasks with equal frames merge. A frame
// without values is numbered as its version, and is not stored: the base grammar's is 0.
#pragma once

#include <span>

#include "support/id.h"
#include "support/interner.h"

namespace sevm::runtime {

using VersionId = Id<struct VersionTag>;
using FrameId = Id<struct FrameTag>;

inline constexpr VersionId kBaseVersion{0};
/// How many grammar versions one parser can hold.
inline constexpr uint32_t kMaxVersions = 4096;

class Frames {
 public:
  explicit Frames(Budget& budget) : frames_(budget), key_(budget) {}

  static constexpr FrameId bare(VersionId version) { return FrameId(version.value); }

  /// Values that are left out are 0.
  FrameId intern(VersionId version, std::span<const int64_t> values) {
    while (!values.empty() && values.back() == 0) values = values.first(values.size() - 1);
    if (values.empty()) return bare(version);
    key_.clear();
    key_.push_back(version);
    key_.append(values);
    return FrameId(kMaxVersions + frames_.intern(key_));
  }

  VersionId version(FrameId frame) const {
    if (frame < kMaxVersions) return VersionId(frame.value);
    return VersionId(static_cast<size_t>(frames_[frame - kMaxVersions][0]));
  }
  /// Valid until the next frame is interned.
  std::span<const int64_t> values(FrameId frame) const {
    return frame < kMaxVersions ? std::span<const int64_t>()
                                : frames_[frame - kMaxVersions].subspan(1);
  }

  void clear() { frames_.clear(); }

 private:
  Interner<int64_t> frames_;
  Buffer<int64_t> key_;
};

}  // namespace sevm::runtime
