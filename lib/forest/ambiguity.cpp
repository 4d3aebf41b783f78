#include "forest/ambiguity.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/utf8.h"

namespace sevm::forest {
namespace {

constexpr size_t kLongestText = 40;
constexpr size_t kMostChildren = 6;

using Reading = std::span<const Child>;

/// Quotes the text, or its two ends if it is long.
std::string clipped(std::string_view text) {
  if (text.size() <= kLongestText) return quote(text);
  size_t head = kLongestText / 2;
  size_t tail = text.size() - kLongestText / 2;
  for (int i = 0; i < 3 && is_continuation_byte(text[head]); ++i) --head;
  for (int i = 0; i < 3 && is_continuation_byte(text[tail]); ++i) ++tail;
  return quote(text.substr(0, head)) + "..." + quote(text.substr(tail));
}

/// Drops the children with which both readings begin or end.
void keep_difference(Reading& a, Reading& b) {
  while (!a.empty() && !b.empty() && same_node(a.front(), b.front())) {
    a = a.subspan(1);
    b = b.subspan(1);
  }
  while (!a.empty() && !b.empty() && same_node(a.back(), b.back())) {
    a = a.first(a.size() - 1);
    b = b.first(b.size() - 1);
  }
}

class Reporter {
 public:
  Reporter(Tree& tree, std::string_view file, Severity severity)
      : parse_(tree.parse()),
        file_(file),
        severity_(severity),
        sequences_(tree.canonical(), parse_.forest->budget()),
        readings_(parse_.forest->budget()),
        first_(parse_.forest->budget()) {}

  /// Reports the choices of a node, while there are fewer than `most` reports.
  void report(const Ambiguity& ambiguity, size_t most, Diagnostics& reports) {
    if (ambiguity.cyclic) {
      reports.push_back(endless(ambiguity.node, ambiguity.node, "can contain itself"));
      return;
    }
    sequences_.load(ambiguity.node.kids);
    if (const std::optional<Child>& repeated = sequences_.repeated()) {
      reports.push_back(endless(ambiguity.node, *repeated, "can be repeated without end"));
    }
    for (const Part part : sequences_.parts()) {
      if (reports.size() == most) return;
      if (sequences_.fixed(part) == nullptr) reports.push_back(choice(ambiguity.node, part));
    }
  }

 private:
  const mir::Rule& rule_of(const Child& node) const {
    return (*parse_.module)[parse_.forest->symbols().rule(node.symbol)];
  }

  std::string_view text(Position start, Position end) const {
    if (start < end) start = parse_.skip_layout(start);
    start = std::min(start, end);
    return parse_.input.substr(start, end - start);
  }

  Diagnostic at(const Child& node, Position start, Position end) const {
    const auto length = static_cast<uint32_t>(text(start, end).size());
    const std::string subject =
        node.symbol.valid() ? fmt::format("`{}`", rule_of(node).name) : "the start rule";
    return diagnostic_at(severity_, file_, parse_.input, end - length, length,
                         subject + " is ambiguous here", parse_.module->bytes);
  }

  Diagnostic endless(const Child& node, const Child& culprit, std::string_view how) const {
    Diagnostic report = at(node, culprit.start, culprit.end);
    report.notes.push_back(
        fmt::format("{} {}, so there are infinitely many readings", describe(culprit), how));
    return report;
  }

  Diagnostic choice(const Child& node, Part part) {
    readings_.load(sequences_, part, *parse_.module);
    readings_.next();
    first_.clear();
    first_.append(readings_.current());
    readings_.next();
    Reading one = first_;
    Reading other = readings_.current();
    keep_difference(one, other);

    Position start = UINT32_MAX;
    Position end = 0;
    for (const Reading reading : {one, other}) {
      if (reading.empty()) continue;
      start = std::min(start, reading.front().start);
      end = std::max(end, reading.back().end);
    }
    Diagnostic report = at(node, start, end);
    report.notes.push_back("one reading:" + describe(one, start, end));
    report.notes.push_back("another:    " + describe(other, start, end));
    return report;
  }

  std::string describe(const Child& child) const {
    const mir::Rule& rule = rule_of(child);
    if (rule.kind == mir::RuleKind::LabelOpen) return rule.label + ": [";
    if (rule.kind == mir::RuleKind::LabelClose) return "]";
    const std::string quoted = clipped(text(child.start, child.end));
    if (rule.kind == mir::RuleKind::Label) return fmt::format("{}: {}", rule.label, quoted);
    return fmt::format("({} {})", rule.name, quoted);
  }

  /// The children of a reading and the text between them, each after a blank.
  std::string describe(Reading reading, Position start, Position end) const {
    std::string words;
    const auto add_text_until = [&](Position until) {
      const std::string_view between = text(start, until);
      if (!between.empty()) words += " " + clipped(between);
    };
    for (const Child& child : reading.first(std::min(reading.size(), kMostChildren))) {
      add_text_until(child.start);
      words += " " + describe(child);
      start = child.end;
    }
    if (reading.size() > kMostChildren) return words + " ...";
    add_text_until(end);
    return words.empty() ? " nothing" : words;
  }

  const Parse& parse_;
  std::string_view file_;
  Severity severity_;
  Sequences sequences_;
  Readings readings_;
  Buffer<Child> first_;
};

}  // namespace

Diagnostics report_ambiguities(Tree& tree, std::string_view file, Severity severity, size_t most) {
  Reporter reporter(tree, file, severity);
  Diagnostics reports;
  uint64_t total = 0;
  for (const Ambiguity& ambiguity : tree.ambiguities()) {
    total += ambiguity.choices;
    if (reports.size() < most) reporter.report(ambiguity, most, reports);
  }
  std::ranges::stable_sort(reports, {}, &Diagnostic::offset);
  if (const uint64_t others = total - reports.size(); others != 0) {
    reports.push_back({.severity = severity,
                       .file = std::string(file),
                       .message = fmt::format("{} more {} not shown", others,
                                              others == 1 ? "ambiguity is" : "ambiguities are")});
  }
  return reports;
}

}  // namespace sevm::forest
