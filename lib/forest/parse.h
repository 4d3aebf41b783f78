// A finished parse: a forest, with all that is needed to read it.
#pragma once

#include <functional>
#include <string_view>

#include "forest/forest.h"
#include "mir/mir.h"

namespace sevm::forest {

struct Parse {
  Forest* forest = nullptr;  ///< Reading is charged to its budget, so one thread reads at a time.
  const mir::Module* module = nullptr;
  std::string_view input;
  /// Where the terminal after a position starts.
  std::function<Position(Position)> skip_layout;
};

}  // namespace sevm::forest
