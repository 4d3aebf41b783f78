// MIR as text, in the paper's notation, one instruction to a line. docs/mir.md defines it.
#pragma once

#include <array>
#include <functional>
#include <string>
#include <string_view>

#include "mir/mir.h"
#include "support/charge.h"

namespace sevm::mir {

/// The first line of a module's text.
inline constexpr std::string_view kFormatVersion = "sevm-mir 1";

/// By RuleKind, and by Comparison.
inline constexpr std::array<std::string_view, 8> kKeywords = {
    "", "token", "abstract", "layout", "predicate", "label", "label_open", "label_close"};
inline constexpr std::array<std::string_view, 6> kComparisons = {"==", "!=", "<", "<=", ">", ">="};

/// Gives the comment for each block in turn: one line, or nothing.
using Comments = std::function<std::string(const Block&)>;

/// Comments that give the file and line of a block and, where that line is not the last one
/// given, its text. The sources must outlive the result.
Comments source_lines();

struct Style {
  std::string_view keyword;  ///< Replaces that of a rule's kind.
  Comments comments;
  Charge* charge = nullptr;  ///< If given, the text is added to it as it grows.

  void append(std::string& text, std::string_view more) const {
    // A text is copied as it grows, and again into the text around it.
    if (charge != nullptr) charge->add(2 * more.size());
    text += more;
  }
};

/// All of the module but its places in the source.
std::string print(const Module& module, const Style& style = {});
/// One rule, which need not be in the module or verify.
std::string print(const Module& module, const Rule& rule, const Style& style = {});

/// The parts of that text: the rule up to its colon, `#1(%x):`, and an instruction.
std::string print_heading(const Module& module, const Rule& rule, std::string_view keyword = {});
std::string print_heading(const Module& module, const Rule& rule, BlockId block);
std::string print(const Module& module, const Rule& rule, const Instr& instr);

}  // namespace sevm::mir
