// What the tests of the public API share. They see nothing but its two headers.
#pragma once

#include <gtest/gtest.h>

#include <sevm/sevm.hpp>
#include <string>

#include "texts.h"

namespace sevm::test {

inline Grammar shipped(const std::string& name, const CompileOptions& options = {}) {
  return Grammar::from_file(SEVM_SOURCE_DIR "/grammars/" + name + ".sevm", options);
}

inline uint64_t counter(Parser& parser, std::string_view name) {
  const sevm_statistics& statistics = parser.statistics();
  for (size_t i = 0; i < statistics.counter_count; ++i) {
    if (statistics.counter_names[i] == name) return statistics.counter_values[i];
  }
  return 0;
}

/// Much as `--format sexp` prints it.
inline std::string sexp(Node node) {
  std::string text = node.label().empty() ? "" : std::string(node.label()) + ": ";
  if (node.rule().empty()) return text.append(node.text());
  text.append("(").append(node.rule());
  if (node.children().empty()) text.append(" ").append(node.text());
  for (const Node child : node.children()) text.append(" ").append(sexp(child));
  return text + ")";
}

/// The status of the Error that `body` throws.
template <class Body>
Status thrown_by(const Body& body) {
  try {
    body();
  } catch (const Error& error) {
    return error.status();
  }
  return Status::Ok;
}

}  // namespace sevm::test
