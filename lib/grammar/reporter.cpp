#include "grammar/reporter.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <numeric>
#include <utility>

#include "grammar/limits.h"

namespace sevm::grammar {
namespace {

constexpr size_t kLongestSuggestion = 64;

/// Insertions, deletions, substitutions and swaps of neighbours. Case makes no difference.
size_t edit_distance(std::string_view a, std::string_view b) {
  const auto same = [&](size_t i, size_t j) {
    return std::tolower(static_cast<uint8_t>(a[i])) == std::tolower(static_cast<uint8_t>(b[j]));
  };
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<size_t> above = row;
  std::vector<size_t> two_above = row;
  for (size_t i = 1; i <= a.size(); ++i) {
    two_above.swap(above);
    above.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t substituted = above[j - 1] + (same(i - 1, j - 1) ? 0 : 1);
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, substituted});
      if (i > 1 && j > 1 && same(i - 1, j - 2) && same(i - 2, j - 1)) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

void Reporter::error(const Place& place, std::string message, std::string help) {
  if (++errors_ <= kMaxDiagnostics) {
    diagnostics_.push_back(error_at(place, std::move(message), std::move(help)));
  } else if (errors_ == kMaxDiagnostics + 1) {
    diagnostics_.back().notes.emplace_back("further errors are not shown");
  }
}

void Reporter::warning(const Place& place, std::string message, std::string help) {
  if (++warnings_ <= kMaxDiagnostics) {
    diagnostics_.push_back(warning_at(place, std::move(message), std::move(help)));
  }
}

void Reporter::note(std::string_view text, const Place& place) {
  if (errors_ > kMaxDiagnostics || place.source == nullptr) return;
  const Diagnostic other = error_at(place, {});
  diagnostics_.back().notes.push_back(
      fmt::format("{} at {}:{}:{}", text, other.file, other.at.line, other.at.column));
}

void Reporter::refuse(const Place& place, std::string message, std::string help) {
  ++errors_;
  diagnostics_.push_back(error_at(place, std::move(message), std::move(help)));
  diagnostics_.back().limit = true;
  throw Refused();
}

bool Reporter::full() const { return errors_ >= kMaxDiagnostics; }

void check_nesting(uint32_t depth, const Place& place, Reporter& reporter) {
  if (depth <= kMaxNesting) return;
  reporter.refuse(place,
                  fmt::format("this expression is nested beyond the limit of {}", kMaxNesting),
                  "move a part of it into a rule of its own");
}

std::string did_you_mean(std::string_view name, const std::vector<std::string_view>& candidates,
                         std::string otherwise) {
  if (name.size() > kLongestSuggestion) return otherwise;
  std::string_view nearest;
  size_t too_far = (name.size() + 1) / 3 + 1;
  for (const std::string_view candidate : candidates) {
    const size_t gap =
        std::max(name.size(), candidate.size()) - std::min(name.size(), candidate.size());
    if (gap >= too_far) continue;
    if (const size_t distance = edit_distance(name, candidate); distance < too_far) {
      too_far = distance;
      nearest = candidate;
    }
  }
  return nearest.empty() ? std::move(otherwise) : fmt::format("did you mean `{}`?", nearest);
}

}  // namespace sevm::grammar
