// A task's frame: the grammar version in force, and the SSA values of its rule.
//
// Frames are interned, so a task holds one small index, and tasks with equal frames merge. A frame
// without values is numbered as its version, and is not stored: the base grammar's is 0.
//
// A task that is alone has no one to merge with. It may keep its frame in a *home*, one for each
// depth of its stack, which it overwrites; share() interns such a frame when others are to see it.
#pragma once

#include <array>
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
  explicit Frames(Budget& budget) : frames_(budget), key_(budget), homes_(budget) {}

  static constexpr FrameId bare(VersionId version) { return FrameId(version.value); }

  static constexpr uint32_t kNoHome = UINT32_MAX;

  /// Values that are left out are 0. The frame is interned unless `home` can hold it.
  FrameId make(VersionId version, std::span<const int64_t> values, uint32_t home = kNoHome) {
    while (!values.empty() && values.back() == 0) values = values.first(values.size() - 1);
    if (values.empty()) return bare(version);
    if (home < kMaxHomes && values.size() <= kHomeValues) {
      if (home >= homes_.size()) homes_.resize(home + 1);
      homes_[home].version = version;
      homes_[home].count = static_cast<uint32_t>(values.size());
      for (size_t index = 0; index < values.size(); ++index)
        homes_[home].values[index] = values[index];
      return FrameId(kAtHome + home);
    }
    key_.clear();
    key_.push_back(version);
    key_.append(values);
    return FrameId(kMaxVersions + frames_.intern(key_));
  }
  FrameId share(FrameId frame) {
    return frame < kAtHome ? frame : make(version(frame), values(frame));
  }

  VersionId version(FrameId frame) const {
    if (frame < kMaxVersions) return VersionId(frame.value);
    if (frame >= kAtHome) return homes_[frame - kAtHome].version;
    return VersionId(static_cast<size_t>(frames_[frame - kMaxVersions][0]));
  }
  /// Valid until the next frame is made.
  std::span<const int64_t> values(FrameId frame) const {
    if (frame < kMaxVersions) return {};
    if (frame < kAtHome) return frames_[frame - kMaxVersions].subspan(1);
    return {homes_[frame - kAtHome].values.data(), homes_[frame - kAtHome].count};
  }

  size_t interned() const { return frames_.size(); }
  void clear() { frames_.clear(); }

 private:
  static constexpr uint32_t kAtHome = 3U << 30;
  static constexpr uint32_t kMaxHomes = 1 << 12;
  static constexpr size_t kHomeValues = 31;

  struct Home {
    VersionId version;
    uint32_t count;
    std::array<int64_t, kHomeValues> values;
  };

  Interner<int64_t> frames_;
  Buffer<int64_t> key_;
  Buffer<Home> homes_;
};

}  // namespace sevm::runtime
