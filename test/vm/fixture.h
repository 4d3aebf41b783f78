// Runs one grammar on one input, and keeps the engine's counters.
#pragma once

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "printed.h"
#include "texts.h"

namespace sevm::test {

class Parsed {
 public:
  Parsed(const std::string& grammar, std::string input,
         const api::ParseOptions& options = {api::EngineKind::Interp},
         const opt::Options& optimisations = {})
      : input_(std::move(input)), parser_(compile(grammar, optimisations), options) {
    status_ = parser_.parse(input_, "input");
  }

  static std::shared_ptr<const api::Grammar> compile(const std::string& grammar,
                                                     const opt::Options& optimisations = {}) {
    const api::Compiled compiled =
        api::Grammar::from_text(SEVM_SOURCE_DIR "/grammars/test.sevm", grammar,
                                {.optimisations = optimisations, .cache = false});
    if (!compiled.grammar) throw std::runtime_error(printed(compiled.diagnostics));
    return compiled.grammar;
  }

  api::Status status() const { return status_; }
  const Diagnostic& diagnostic() const { return parser_.diagnostic(); }
  std::string count() { return status_ == api::Status::Ok ? printed_count(parser_) : "0"; }
  std::string sexp() { return printed_tree(parser_, forest::TreeFormat::Sexp); }
  std::string json() { return printed_tree(parser_, forest::TreeFormat::Json); }
  api::Statistics statistics() const { return parser_.statistics(); }
  uint64_t operator[](const std::string& counter) const {
    return statistics().counters.at(counter);
  }
  /// Steps on the stack path, and tasks and merges in general mode.
  uint64_t work() const {
    return (*this)["interpreted_steps"] + (*this)["tasks"] + (*this)["merges"];
  }

 private:
  std::string input_;
  api::Parser parser_;
  api::Status status_;
};

}  // namespace sevm::test
