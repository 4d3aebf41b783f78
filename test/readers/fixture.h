// Grammars in any notation, compiled from texts that stand for files.
#pragma once

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <map>
#include <stdexcept>

#include "grammar/printer.h"
#include "printed.h"
#include "support/file.h"

namespace sevm::test {

using Files = std::map<std::string, std::string>;

class Language {
 public:
  Language(const std::string& name, const std::string& text, const Files& imports = {},
           const std::string& start = {}) {
    const grammar::FileReader reader = [&](const std::string& path) {
      return FileContents{imports.at(path)};
    };
    compiled_ =
        api::Grammar::from_text(name, text, {.start = start, .cache = false, .reader = reader});
  }

  api::Status status() const { return compiled_.status; }

  /// A line for each diagnostic: its place, its message and its help.
  std::string report() const {
    std::string lines;
    for (const Diagnostic& each : compiled_.diagnostics) {
      lines += fmt::format("{}{}:{} {} | {}", lines.empty() ? "" : "\n", each.at.line,
                           each.at.column, each.message, each.help);
    }
    return lines;
  }

  struct Result {
    std::string count = "0";
    std::string tree;
  };

  Result parse(const std::string& input) const {
    if (!compiled_.grammar) throw std::runtime_error(printed(compiled_.diagnostics));
    api::Parser parser(compiled_.grammar, {api::EngineKind::Interp});
    if (parser.parse(input, "input") != api::Status::Ok) return {};
    return {printed_count(parser), printed_tree(parser, forest::TreeFormat::Sexp)};
  }
  std::string count(const std::string& input) const { return parse(input).count; }
  std::string tree(const std::string& input) const { return parse(input).tree; }

 private:
  api::Compiled compiled_;
};

inline std::string converted(const std::string& name, const std::string& text) {
  Diagnostics diagnostics;
  Budget budget;
  auto syntax = grammar::load_text(name, text, {}, diagnostics, budget);
  if (!syntax) throw std::runtime_error(printed(diagnostics));
  return grammar::as_sevm(*std::move(syntax), diagnostics, budget);
}

using Inputs = std::vector<std::string>;

/// Checks a grammar, and that its conversion has the same trees.
inline void expect_language(const std::string& name, const std::string& text,
                            const Inputs& accepted, const Inputs& rejected) {
  const std::string conversion = converted(name, text);
  SCOPED_TRACE(text + "\n" + conversion);
  const Language original(name, text);
  const Language copy("g.sevm", conversion);
  for (const std::string& input : accepted) {
    const Language::Result result = original.parse(input);
    EXPECT_NE(result.count, "0") << input;
    EXPECT_EQ(copy.count(input), result.count) << input;
    EXPECT_EQ(copy.tree(input), result.tree) << input;
  }
  for (const std::string& input : rejected) {
    EXPECT_EQ(original.count(input), "0") << input;
    EXPECT_EQ(copy.count(input), "0") << input;
  }
}

inline std::string shipped(const std::string& path) {
  return read_file(SEVM_SOURCE_DIR "/grammars/" + path).bytes;
}

}  // namespace sevm::test
