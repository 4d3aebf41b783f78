// The reference parser: docs/language.md written out as a program, to judge the engines.
//
// It reads the syntax tree, and shares no code with the MIR, the forest or any engine. It is meant
// for short inputs: it is slow, and it recurses.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "grammar/syntax.h"

namespace sevm::reference {

struct Verdict {
  bool accepted = false;
  /// In decimal, or "infinite".
  std::string count = "0";
  /// The picked tree; empty if the count is infinite, where any finite tree will do.
  std::string sexp;
  std::string json;
  /// Whether every engine must pick that tree. The language does not choose between nodes that
  /// differ only in their arguments or in the grammar in force, or whose rules come from texts
  /// that are not in force together.
  bool settled = false;
  /// The offset of a rejection. There is none if only predicates and conditions ever failed.
  std::optional<size_t> rejected_at;
};

/// `grammar` must be free of errors. See texts.h for grammar text in the input.
Verdict judge(const grammar::Grammar& grammar, std::string_view input);

}  // namespace sevm::reference
