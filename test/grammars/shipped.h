// A grammar from grammars/, ready to be asked about snippets.
#pragma once

#include <stdexcept>
#include <string>

#include "printed.h"

namespace sevm::test {

class Shipped {
 public:
  /// `text` stands as if in a file in grammars/, so it can import the ones there.
  explicit Shipped(const std::string& text)
      : parser_(compile(text), {.engine = api::EngineKind::Interp}) {}

  /// The number of trees; "0" for a rejection.
  std::string count(const std::string& input) {
    return accepts(input) ? printed_count(parser_) : "0";
  }
  /// The picked tree, or else the rejection.
  std::string tree(const std::string& input) {
    return accepts(input) ? printed_tree(parser_, forest::TreeFormat::Sexp)
                          : render(parser_.diagnostic());
  }
  /// The offset of the rejection, or -1.
  int64_t rejected_at(const std::string& input) {
    return accepts(input) ? -1 : int64_t{parser_.diagnostic().offset};
  }

 private:
  static std::shared_ptr<const api::Grammar> compile(const std::string& text) {
    const api::Compiled compiled =
        api::Grammar::from_text(SEVM_SOURCE_DIR "/grammars/test.sevm", text, {.cache = false});
    if (!compiled.diagnostics.empty()) throw std::runtime_error(printed(compiled.diagnostics));
    return compiled.grammar;
  }

  bool accepts(const std::string& input) {
    const api::Status status = parser_.parse(input, "snippet");
    if (status == api::Status::Ok || status == api::Status::Rejected) {
      return status == api::Status::Ok;
    }
    throw std::runtime_error(render(parser_.diagnostic()));
  }

  api::Parser parser_;
};

}  // namespace sevm::test
