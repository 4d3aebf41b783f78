// The page of `sevm inspect`: the files of page/, with one parse written into them as JSON.
#pragma once

#include <string>
#include <string_view>

#include "api/grammar.h"
#include "runtime/observer.h"

namespace sevm::cli {

struct Inspection {
  const api::Grammar* grammar = nullptr;
  const mir::Module* module = nullptr;  ///< The grammar's, with any rules that the input added.
  std::string grammar_name;
  std::string input_name;
  std::string_view text;
  runtime::Profile profile;
  Diagnostics errors;
  std::string count;   ///< Of trees.
  std::string forest;  ///< From pack_forest; empty if there are errors.
};

std::string render_page(const Inspection& inspection);

/// page/page.html with its style and scripts in place. The build defines it: see page/embed.cmake.
std::string_view page_template();

}  // namespace sevm::cli
