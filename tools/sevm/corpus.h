// A corpus: named inputs, each with its expected result. docs/corpora.md defines the format.
//
// An update splices new results into the text that was read, so every other byte stays as it was.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "sevm/corpus_result.h"

namespace sevm::cli {

struct Example {
  std::string name;
  size_t line = 0;  ///< Of the name.
  std::string input;
  std::optional<ExampleResult> expected;

  /// Where the result stands in the corpus's text. Without one, both are the end of the divider.
  size_t result_start = 0;
  size_t result_end = 0;
  std::string_view line_end;                 ///< LF, CRLF or CR, as in its header.
  std::optional<ExampleResult> replacement;  ///< For bytes_of().
};

struct Corpus {
  std::string encoding;  ///< What its byte-order mark names; empty without one.
  std::string text;      ///< What follows the mark, in UTF-8.
  std::vector<Example> examples;
};

/// The corpus, or its first error.
std::variant<Corpus, Diagnostic> read_corpus(std::string_view file, std::string_view bytes);
/// The file that was read, with its examples' replacements.
std::string bytes_of(const Corpus& corpus);

/// Where the grammar at `path` may keep its own corpus, in the order of the search.
std::vector<std::string> own_corpus_paths(const std::string& path);
std::optional<std::string> find_own_corpus(const std::string& path);

}  // namespace sevm::cli
