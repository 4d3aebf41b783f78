// Enough of `sevm parse` around the reference parser for the conformance cases to judge it too.
// Usage: reference_sevm parse GRAMMAR [FLAGS] <INPUT
#include <algorithm>
#include <iostream>
#include <string>
#include <vector>

#include "grammar/loader.h"
#include "reference/reference.h"
#include "support/encoding.h"
#include "support/file.h"

namespace sevm {
namespace {

enum Exit { kAccepted = 0, kRejected = 1, kInvalid = 2, kCannotRun = 4 };

Exit parse(const std::string& path, const std::string& format) {
  Budget budget;
  Diagnostics diagnostics;
  const auto grammar = grammar::load_file(path, {}, diagnostics, budget);
  if (!grammar) return kInvalid;
  const std::string bytes = read_standard_input().bytes;
  std::string storage;
  const auto input = grammar->bytes ? bytes : decode("<stdin>", bytes, {}, storage, diagnostics);
  if (!input) return kInvalid;

  const reference::Verdict verdict = reference::judge(*grammar, *input);
  if (!verdict.accepted) {
    std::cerr << render(diagnostic_at(Severity::Error, "<stdin>", *input,
                                      verdict.rejected_at.value_or(0), 1, "rejected"));
    return kRejected;
  }
  if (format == "count") std::cout << verdict.count;
  if (format == "json") std::cout << verdict.json;
  if (format == "sexp") std::cout << verdict.sexp;
  return format == "sexp" && verdict.sexp.empty() ? kCannotRun : kAccepted;
}

}  // namespace
}  // namespace sevm

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv, argv + argc);
  if (words.size() < 3 || words[1] != "parse") return sevm::kCannotRun;
  const auto flag = std::find(words.begin(), words.end() - 1, "--format");
  return sevm::parse(words[2], flag == words.end() - 1 ? "" : flag[1]);
}
