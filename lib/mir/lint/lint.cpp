#include "mir/lint/lint.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>
#include <unordered_map>

#include "grammar/limits.h"
#include "mir/lint/checks.h"

namespace sevm::mir::lint {
namespace {

/// An imported rule and its copy as a token have the same places, and so the same findings.
void sort_and_merge(const grammar::Grammar& grammar, Findings& findings) {
  std::unordered_map<const Source*, size_t> order;
  for (const auto& source : grammar.sources) order.emplace(source.get(), order.size());
  const auto key = [&](const Finding& finding) {
    return std::tuple(order[finding.place.source], finding.place.offset,
                      std::string_view(finding.message));
  };
  std::ranges::stable_sort(findings, {}, key);
  const auto same = [&](const Finding& a, const Finding& b) { return key(a) == key(b); };
  findings.erase(std::unique(findings.begin(), findings.end(), same), findings.end());
}

Diagnostic warning_of(const Finding& finding) {
  Diagnostic warning = warning_at(finding.place, finding.message, finding.help);
  if (finding.noted.source != nullptr) {
    const Diagnostic other = warning_at(finding.noted, {});
    warning.notes.push_back(
        fmt::format("{} at {}:{}:{}", finding.note, other.file, other.at.line, other.at.column));
  } else if (!finding.note.empty()) {
    warning.notes.push_back(finding.note);
  }
  return warning;
}

}  // namespace

Diagnostics warnings_of(const grammar::Grammar& grammar, Budget& budget) {
  const Graph graph(grammar, budget);
  Findings findings;
  find_unused(graph, findings);
  find_unproductive(graph, findings);
  find_cycles(graph, findings);
  find_repeated_nullables(graph, findings);
  find_repeated_classes(graph, findings);
  find_enclosed_calls(graph, findings);
  find_run_in_keywords(graph, findings);
  find_unreachable_alternatives(graph, findings);
  sort_and_merge(grammar, findings);

  Diagnostics warnings;
  const size_t shown = std::min(findings.size(), grammar::kMaxDiagnostics);
  for (size_t i = 0; i < shown; ++i) warnings.push_back(warning_of(findings[i]));
  if (const size_t others = findings.size() - shown; others != 0) {
    warnings.push_back({.severity = Severity::Warning,
                        .file = grammar.sources[0]->name,
                        .message = fmt::format("{} more {} not shown", others,
                                               others == 1 ? "warning is" : "warnings are")});
  }
  return warnings;
}

}  // namespace sevm::mir::lint
