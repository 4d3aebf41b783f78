// The results of a parse through lib/api, as the text that tests compare.
#pragma once

#include <string>

#include "api/parser.h"
#include "forest/count.h"
#include "forest/print.h"

namespace sevm::test {

inline std::string printed_count(const api::Parser& parser) {
  return forest::count_trees(*parser.result().forest);
}

/// Without the final newline.
inline std::string printed_tree(const api::Parser& parser, forest::TreeFormat format) {
  forest::Tree tree(parser.result().forest->budget());
  tree.build(parser.result());
  std::string text;
  forest::print(tree, format, [&](std::string_view piece) {
    text += piece;
    return true;
  });
  text.pop_back();
  return text;
}

inline std::string printed(const Diagnostics& diagnostics) {
  std::string text;
  for (const Diagnostic& diagnostic : diagnostics) text += render(diagnostic);
  return text;
}

}  // namespace sevm::test
