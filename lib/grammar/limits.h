// The stated limits on a grammar. Each is far above real use, and is refused quickly.
#pragma once

#include <cstddef>
#include <cstdint>

namespace sevm::grammar {

/// All the files of a grammar together.
inline constexpr size_t kMaxGrammarBytes = size_t{8} << 20;
/// The text of one `with(=c)`.
inline constexpr size_t kMaxExtensionBytes = size_t{1} << 20;
/// Parentheses, and operators applied to one another. It bounds all recursion over syntax.
inline constexpr uint32_t kMaxNesting = 256;
/// A bound of `A{n,m}` that is written as a number.
inline constexpr int64_t kMaxRepetition = 10'000'000;
inline constexpr uint32_t kMaxImportDepth = 64;
/// The parameters and distinct capture names of one rule.
inline constexpr size_t kMaxNamesInRule = 256;
/// The MIR of a grammar. A literal takes one instruction for each character.
inline constexpr size_t kMaxInstructions = 2'000'000;
/// Errors, and likewise warnings, from one stage of compilation.
inline constexpr size_t kMaxDiagnostics = 50;

inline constexpr uint32_t kMaxPrecedence = 255;

}  // namespace sevm::grammar
