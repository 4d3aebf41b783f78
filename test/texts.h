// Grammars and inputs that several suites use.
#pragma once

#include <string>
#include <string_view>

namespace sevm::test {

/// The worst case: its forest is cubic in the length of the input.
inline constexpr const char* kCubic = R"(rule s = s, s, s | s, s | "a";)";

inline std::string repeated(std::string_view text, size_t times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

/// `form` for each number below `count`, where `$` stands for that number and `~` for the next.
inline std::string numbered(std::string_view form, size_t count) {
  std::string all;
  for (size_t number = 0; number < count; ++number) {
    for (const char each : form) {
      if (each == '$' || each == '~') {
        all += std::to_string(each == '$' ? number : number + 1);
      } else {
        all += each;
      }
    }
  }
  return all;
}

}  // namespace sevm::test
