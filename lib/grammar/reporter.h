// Collects the diagnostics of one stage of compiling a grammar, up to kMaxDiagnostics.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/diagnostic.h"

namespace sevm::grammar {

/// What every notation skips between its words.
inline constexpr std::string_view kBlanks = " \t\r\n\f\v";

/// Ends a stage that has reached a stated limit. The stage's entry point catches it.
struct Refused {};

class Reporter {
 public:
  explicit Reporter(Diagnostics& diagnostics) : diagnostics_(diagnostics) {}

  void error(const Place& place, std::string message, std::string help = {});
  void warning(const Place& place, std::string message, std::string help = {});
  /// Adds to the error just reported a note that points at another place.
  void note(std::string_view text, const Place& place);
  /// Reports that a limit was reached, and throws Refused.
  [[noreturn]] void refuse(const Place& place, std::string message, std::string help = {});

  bool failed() const { return errors_ != 0; }
  /// Whether further errors are dropped, so that they are not worth explaining.
  bool full() const;

 private:
  Diagnostics& diagnostics_;
  size_t errors_ = 0;
  size_t warnings_ = 0;
};

/// Refuses a tree, or a recursion, that is deeper than kMaxNesting.
void check_nesting(uint32_t depth, const Place& place, Reporter& reporter);

/// "did you mean `x`?" for the candidate nearest to a misspelt name; `otherwise` if none is near.
std::string did_you_mean(std::string_view name, const std::vector<std::string_view>& candidates,
                         std::string otherwise = {});

}  // namespace sevm::grammar
