// The one task of the stack path, and the chart entries under it.
#pragma once

#include "forest/forest.h"
#include "runtime/frames.h"
#include "vm/step.h"

namespace sevm::vm {

/// A chart entry with one caller, which is the entry below. A barrier's `tree` is instead the index
/// of the chart entry that it stands for.
struct StackEntry {
  SiteId site;
  Position origin = 0;
  forest::Ref tree = forest::kEmpty;  ///< Of the caller.
  runtime::FrameId frame{0};
};

using Stack = Buffer<StackEntry>;

/// Its entry is the top of the stack.
struct LoneTask {
  StateId state;
  runtime::FrameId frame{0};
  forest::Ref tree = forest::kEmpty;  ///< In a resume state, the node that was reduced.
  Position position = 0;
};

/// How a run in one mode ended.
enum class Outcome { Accepted, Rejected, Switch };

}  // namespace sevm::vm
