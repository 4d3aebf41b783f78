// Mutates a .sevm grammar by whole expressions, half of the time. A change to single bytes seldom
// leaves a grammar that compiles, and so seldom reaches an engine.
#include <cctype>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "fuzz/targets.h"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name.
extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t max_size);

namespace sevm::fuzz {
namespace {

/// `$` is the expression that is replaced, and `#` any other of the grammar.
constexpr std::string_view kForms[] = {
    "#",      "#",          "$, #",      "#, $",         "$ | #",
    "$ / #",  "# / $",      "$ - #",     "$ % #",        "&#, $",
    "!#, $",  "$, !#",      "$?",        "$*",           "$+",
    "$?+",    "$*+",        "$++",       "${2}",         "${0,2}",
    "${2,}",  "f: $",       "g: $",      "x@ $, =x",     "x@ $",
    "$, =x",  "${len(x)}",  "main",      "\"a\"",        "\"b\"",
    "\"ab\"", "r\"ab\"",    "r\"a-z\"+", "r\"^ \"",      ".",
    "\"\"",   "<&\"a\", $", "with(w) $", "without(s) $", "$, where(column < 3)"};

/// The parenthesised parts of `grammar`, but for lists of arguments.
std::vector<std::string_view> groups_of(std::string_view grammar) {
  std::vector<std::string_view> groups;
  std::vector<size_t> open;
  for (size_t at = 1; at < grammar.size(); ++at) {
    if (grammar[at] == '(') open.push_back(at);
    if (grammar[at] != ')' || open.empty()) continue;
    const size_t start = open.back();
    open.pop_back();
    if (std::isalnum(static_cast<uint8_t>(grammar[start - 1])) == 0) {
      groups.push_back(grammar.substr(start, at + 1 - start));
    }
  }
  return groups;
}

/// Empty if the sample has no group.
std::string with_group_replaced(std::string_view sample, std::minstd_rand& random) {
  const auto groups = groups_of(sample.substr(0, sample.find(kSeparator)));
  if (groups.empty()) return {};
  const std::string_view old = groups[random() % groups.size()];
  std::string mutant(sample.begin(), old.begin() + 1);
  for (const char each : kForms[random() % std::size(kForms)]) {
    if (each == '$' || each == '#') {
      mutant += each == '$' ? old : groups[random() % groups.size()];
    } else {
      mutant += each;
    }
  }
  return mutant.append(old.end() - 1, sample.end());
}

}  // namespace
}  // namespace sevm::fuzz

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name.
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size,
                                          unsigned seed) {
  const std::string_view target = sevm::fuzz::chosen_target();
  std::minstd_rand random(seed);
  if ((target == "sevm" || target == "engines" || target == "jit") && random() % 2 == 0) {
    const std::string mutant =
        sevm::fuzz::with_group_replaced({reinterpret_cast<const char*>(data), size}, random);
    if (!mutant.empty() && mutant.size() <= max_size) {
      return mutant.copy(reinterpret_cast<char*>(data), max_size);
    }
  }
  return LLVMFuzzerMutate(data, size, max_size);
}
