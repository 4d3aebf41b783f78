// Splits a sample and hands it to its target.
#include "fuzz/targets.h"

#include <array>
#include <cstdlib>

namespace sevm::fuzz {
namespace {

using enum api::EngineKind;

constexpr std::array kEngines = {Interp, Gll, Sgtdbf, Elr, Peg};
constexpr size_t kMaxInputs = 4;
constexpr size_t kMaxInputBytes = 48;
/// Native code leaves the last vector of an input to the tables.
constexpr size_t kMaxNativeInputBytes = 160;

Sample split(std::string_view bytes, size_t max_input_bytes) {
  size_t end = bytes.find(kSeparator);
  Sample sample{.grammar = bytes.substr(0, end)};
  while (end != std::string_view::npos && sample.inputs.size() < kMaxInputs) {
    bytes.remove_prefix(end + kSeparator.size());
    end = bytes.find(kSeparator);
    const std::string_view input = bytes.substr(0, end).substr(0, max_input_bytes);
    sample.inputs.emplace_back(input.begin(), input.end());
  }
  if (sample.inputs.empty()) sample.inputs.emplace_back();
  return sample;
}

}  // namespace

FileContents refuse_import(const std::string& /*path*/) {
  return {.error = "there is no such file"};
}

api::Compiled compile(const std::string& name, std::string_view text, const opt::Options& options) {
  return api::Grammar::from_text(
      name, text,
      {.optimisations = options, .limits = kLimits, .cache = false, .reader = refuse_import});
}

std::string_view chosen_target() {
  static const char* const target = std::getenv("SEVM_FUZZ_TARGET");
  return target != nullptr ? target : "engines";
}

std::string run(std::string_view target, std::string_view bytes) {
  const Sample sample = split(bytes, target == "jit" ? kMaxNativeInputBytes : kMaxInputBytes);
  try {
    if (target == "jit") return check_engines("fuzzed.sevm", sample, std::array{Jit});
    if (target == "engines") return check_engines("fuzzed.sevm", sample, kEngines);
    const std::string name = "fuzzed." + std::string(target);
    const std::string fault = check_reader(name, sample);
    return fault.empty() && target != "sevm" ? check_engines(name, sample, kEngines) : fault;
  } catch (const LimitReached&) {
    return "";
  }
}

}  // namespace sevm::fuzz
