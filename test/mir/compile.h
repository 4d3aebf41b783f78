// Grammar text to a verified module, for the tests in this folder.
#pragma once

#include <gtest/gtest.h>

#include <string>

#include "grammar/loader.h"
#include "mir/lower.h"
#include "mir/print.h"
#include "mir/verify.h"
#include "texts.h"

namespace sevm::mir {

using test::repeated;

/// A line for each diagnostic: its column, its message and its help.
inline std::string summary(const Diagnostics& diagnostics) {
  std::string text;
  for (const Diagnostic& each : diagnostics) {
    text += std::to_string(each.at.column) + " " + each.message + " | " + each.help + "\n";
  }
  return text;
}

inline std::optional<Module> try_compile(const std::string& text, Diagnostics& diagnostics) {
  Budget budget;
  const std::optional<grammar::Grammar> syntax =
      grammar::load_text("g", text, {}, diagnostics, budget);
  std::optional<Module> module = syntax ? lower(*syntax, diagnostics, budget) : std::nullopt;
  EXPECT_EQ(module.has_value(), !has_errors(diagnostics)) << text;
  EXPECT_EQ(summary(module ? verify(*module, budget) : Diagnostics()), "") << text;
  return module;
}

inline Module compile(const std::string& text) {
  Diagnostics diagnostics;
  std::optional<Module> module = try_compile(text, diagnostics);
  EXPECT_EQ(summary(diagnostics), "") << text.substr(0, 200);
  return std::move(module).value_or(Module());
}

/// The text of one rule, after a line break.
inline std::string listing(const Module& module, std::string_view name) {
  return "\n" + print(module, *module.rules.at(module.find(name)));
}

}  // namespace sevm::mir
