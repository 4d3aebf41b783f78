// The fuzz targets, as plain functions that libFuzzer and the replay of findings both call.
//
// A sample is a grammar and then its inputs, each after a line `%%`. A target returns what went
// wrong, or nothing. Reaching a limit is never a fault.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "api/parser.h"

namespace sevm::fuzz {

inline constexpr Limits kLimits = {.max_memory = size_t{32} << 20, .timeout_seconds = 0.5};
inline constexpr std::string_view kSeparator = "\n%%\n";

struct Sample {
  std::string_view grammar;
  /// A few short ones, or the empty one. Each has its own block, so that a read past it is caught.
  std::vector<std::vector<char>> inputs;
};

/// A grammar::FileReader that reads no file.
FileContents refuse_import(const std::string& path);
api::Compiled compile(const std::string& name, std::string_view text, const opt::Options& options);

/// The ending of `name` selects the reader.
std::string check_reader(const std::string& name, const Sample& sample);
std::string check_engines(const std::string& name, const Sample& sample,
                          std::span<const api::EngineKind> engines);

/// What $SEVM_FUZZ_TARGET names; by default, engines.
std::string_view chosen_target();
/// `target` is sevm, abnf, peg, mir, engines or jit.
std::string run(std::string_view target, std::string_view bytes);

}  // namespace sevm::fuzz
