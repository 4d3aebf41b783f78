#include "sevm/line_diff.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <vector>

namespace sevm::cli {
namespace {

using Lines = std::span<const std::string>;

constexpr size_t kContext = 3;
constexpr size_t kMostChanges = 60;
/// The table is quadratic, so it aligns only this many lines from the first change on.
constexpr size_t kWindow = 1000;

struct Edit {
  char sign;
  std::string_view line;
};

/// The length of a longest common subsequence, for each two suffixes.
class CommonLengths {
 public:
  CommonLengths(Lines a, Lines b) : width_(b.size() + 1), lengths_((a.size() + 1) * width_) {
    for (size_t i = a.size(); i-- != 0;) {
      for (size_t j = b.size(); j-- != 0;) {
        lengths_[i * width_ + j] =
            a[i] == b[j] ? at(i + 1, j + 1) + 1 : std::max(at(i + 1, j), at(i, j + 1));
      }
    }
  }

  uint32_t at(size_t i, size_t j) const { return lengths_[i * width_ + j]; }

 private:
  size_t width_;
  std::vector<uint32_t> lengths_;
};

/// Aligns a window of each text, and takes from their fronts what it has aligned.
void align_window(Lines& a, Lines& b, std::vector<Edit>& edits) {
  const Lines left = a.first(std::min(a.size(), kWindow));
  const Lines right = b.first(std::min(b.size(), kWindow));
  const CommonLengths common(left, right);
  size_t i = 0;
  size_t j = 0;
  while (i < left.size() && j < right.size()) {
    if (left[i] == right[j]) {
      edits.push_back({' ', left[i++]});
      ++j;
    } else if (common.at(i + 1, j) >= common.at(i, j + 1)) {
      edits.push_back({'-', left[i++]});
    } else {
      edits.push_back({'+', right[j++]});
    }
  }
  a = a.subspan(i);
  b = b.subspan(j);
}

std::vector<Edit> edits_between(Lines a, Lines b) {
  std::vector<Edit> edits;
  while (!a.empty() && !b.empty()) {
    if (a.front() == b.front()) {
      edits.push_back({' ', a.front()});
      a = a.subspan(1);
      b = b.subspan(1);
    } else {
      align_window(a, b, edits);
    }
  }
  for (const std::string& line : a) edits.push_back({'-', line});
  for (const std::string& line : b) edits.push_back({'+', line});
  return edits;
}

bool is_change(const Edit& edit) { return edit.sign != ' '; }

bool is_near_change(std::span<const Edit> edits, size_t index) {
  const size_t first = index - std::min(index, kContext);
  const size_t end = std::min(edits.size(), index + kContext + 1);
  return std::ranges::any_of(edits.subspan(first, end - first), is_change);
}

}  // namespace

std::string line_diff(Lines before, Lines after) {
  const std::vector<Edit> edits = edits_between(before, after);
  std::string text;
  size_t changes = 0;
  for (size_t i = 0; i < edits.size(); ++i) {
    if (is_change(edits[i]) && ++changes > kMostChanges) {
      const auto rest = std::ranges::count_if(std::span(edits).subspan(i), is_change);
      return text + fmt::format("    ... and more changed lines: {}\n", rest);
    }
    if (is_near_change(edits, i)) {
      text += fmt::format("  {} {}\n", edits[i].sign, edits[i].line);
    } else if (i == 0 || is_near_change(edits, i - 1)) {
      text += "    ...\n";
    }
  }
  return text;
}

}  // namespace sevm::cli
