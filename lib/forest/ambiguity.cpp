#include "forest/ambiguity.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "forest/writer.h"

namespace sevm::forest {
namespace {

/// A long reading shows this many children at its start, and at its end.
constexpr size_t kFirstChildren = 4;
constexpr size_t kLastChildren = 2;
/// How many nodes of one span are opened, each inside the last, to show where they divide it.
constexpr uint32_t kMostOpened = 3;

using Reading = std::span<const Child>;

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

const mir::Rule& rule_of(const Parse& parse, const Child& node) {
  return (*parse.module)[parse.forest->symbols().rule(node.symbol)];
}

std::string_view text_of(const Parse& parse, Position start, Position end) {
  if (start < end) start = parse.skip_layout(start);
  start = std::min(start, end);
  return parse.input.substr(start, end - start);
}

/// Spells nodes and readings, each on one line of bounded length.
class Describer {
 public:
  explicit Describer(Tree& tree)
      : parse_(tree.parse()),
        sequences_(tree.canonical(), parse_.forest->budget()),
        readings_(parse_.forest->budget()) {}

  /// With its text or, if `opened` is not 0, with its preferred children.
  std::string node(const Child& child, uint32_t opened = 0) {
    const mir::Rule& rule = rule_of(parse_, child);
    if (rule.kind == mir::RuleKind::LabelOpen) return rule.label + ": [";
    if (rule.kind == mir::RuleKind::LabelClose) return "]";
    const std::string inside = opened != 0 && child.kids != kEmpty
                                   ? children(child, opened - 1)
                                   : clipped(text_of(parse_, child.start, child.end));
    if (rule.kind == mir::RuleKind::Label) return fmt::format("{}: {}", rule.label, inside);
    return fmt::format("({} {})", rule.name, inside);
  }

  /// The children, and the text around them.
  std::string reading(Reading children, Position start, Position end, uint32_t opened = 0) {
    std::string words;
    const auto add_text_until = [&](Position until) {
      const std::string_view between = text_of(parse_, start, until);
      if (!between.empty()) words += " " + clipped(between);
    };
    for (size_t i = 0; i < children.size(); ++i) {
      if (i == kFirstChildren && children.size() > kFirstChildren + kLastChildren) {
        words += " ...";
        i = children.size() - kLastChildren;
        start = children[i].start;
      }
      add_text_until(children[i].start);
      words += " " + node(children[i], opened);
      start = children[i].end;
    }
    add_text_until(end);
    return words.empty() ? "nothing" : words.substr(1);
  }

 private:
  std::string children(const Child& parent, uint32_t opened) {
    sequences_.load(parent.kids);
    readings_.load(sequences_, sequences_.whole(), *parse_.module);
    readings_.next();
    const Reading kids = readings_.current();
    if (kids.empty()) return clipped(text_of(parse_, parent.start, parent.end));
    if (kids.size() == 1 && same_span(kids[0], parent)) return node(Child(kids[0]), opened);
    return reading(kids, parent.start, parent.end);
  }

  const Parse& parse_;
  Sequences sequences_;
  Readings readings_;
};

class Reporter {
 public:
  Reporter(Tree& tree, std::string_view file, Severity severity, size_t most)
      : parse_(tree.parse()),
        file_(file),
        severity_(severity),
        most_(most),
        describer_(tree),
        sequences_(tree.canonical(), parse_.forest->budget()),
        readings_(parse_.forest->budget()),
        first_(parse_.forest->budget()) {}

  bool full() const { return reports_.size() >= most_; }
  Diagnostics take() { return std::move(reports_); }

  /// Reports the choices of a node, until it is full.
  void report(const Ambiguity& ambiguity) {
    if (ambiguity.cyclic) {
      report_endless(ambiguity.node, ambiguity.node, "can contain itself");
      return;
    }
    sequences_.load(ambiguity.node.kids);
    if (const std::optional<Child>& repeated = sequences_.repeated()) {
      report_endless(ambiguity.node, *repeated, "can be repeated without end");
    }
    for (const Part part : sequences_.parts()) {
      if (full()) return;
      if (sequences_.fixed(part) == nullptr) report_choice(ambiguity.node, part);
    }
  }

 private:
  /// A choice that has been reported, and the rule that it was laid to.
  struct Blamed {
    const mir::Rule* rule;
    Position start;
    Position end;
  };

  /// The node of a label is named after the rule in which it is written.
  std::string name_of(const Child& node) const {
    if (!node.symbol.valid()) return "the start rule";
    const std::string& name = rule_of(parse_, node).name;
    return fmt::format("`{}`", name.substr(0, name.find('.')));
  }

  /// An abstract rule of which both nodes are members; null if there is none.
  const mir::Rule* abstract_of(const Child& a, const Child& b) const {
    const std::vector<mir::Membership>& others = rule_of(parse_, b).part_of;
    for (const mir::Membership& own : rule_of(parse_, a).part_of) {
      if (std::ranges::count(others, own.abstract, &mir::Membership::abstract) != 0) {
        return &(*parse_.module)[own.abstract];
      }
    }
    return nullptr;
  }

  Diagnostic at(Position offset, uint32_t length, std::string message) const {
    parse_.forest->budget().tick(offset / 64);
    return diagnostic_at(severity_, file_, parse_.input, offset, length, std::move(message),
                         parse_.module->bytes);
  }

  /// Returns its notes.
  std::vector<std::string>& add(Position start, Position end, std::string message) {
    const auto length = static_cast<uint32_t>(text_of(parse_, start, end).size());
    Diagnostic& report = reports_.emplace_back(at(end - length, length, std::move(message)));
    const uint32_t last_line = length == 0 ? report.at.line : at(end - 1, 0, {}).at.line;
    if (last_line != report.at.line) {
      report.notes.push_back(fmt::format("the span ends on line {}", last_line));
    }
    return report.notes;
  }

  void report_endless(const Child& node, const Child& culprit, std::string_view how) {
    add(culprit.start, culprit.end, name_of(node) + " is ambiguous here")
        .push_back(fmt::format("{} {}, so there are infinitely many readings",
                               describer_.node(culprit), how));
  }

  /// Whether no smaller choice of the same rule has been reported within this one.
  bool is_smallest(const Blamed& choice) const {
    return std::ranges::none_of(blamed_, [&](const Blamed& inner) {
      return inner.rule == choice.rule && choice.start <= inner.start && inner.end <= choice.end &&
             inner.start < inner.end;
    });
  }

  void report_choice(const Child& node, Part part) {
    readings_.load(sequences_, part, *parse_.module);
    readings_.next();
    first_.clear();
    first_.append(readings_.current());
    readings_.next();
    Reading one = first_;
    Reading other = readings_.current();
    keep_difference(one, other);

    Blamed choice{node.symbol.valid() ? &rule_of(parse_, node) : nullptr, UINT32_MAX, 0};
    for (const Reading reading : {one, other}) {
      if (reading.empty()) continue;
      choice.start = std::min(choice.start, reading.front().start);
      choice.end = std::max(choice.end, reading.back().end);
    }
    // Two names for one span say little, so such rivals are opened.
    const bool rivals = one.size() == 1 && other.size() == 1 && same_span(one[0], other[0]);
    const mir::Rule* abstract = rivals ? abstract_of(one[0], other[0]) : nullptr;
    if (abstract != nullptr) choice.rule = abstract;
    if (!is_smallest(choice)) return;
    blamed_.push_back(choice);

    std::string message = name_of(node) + " is ambiguous here";
    if (abstract != nullptr) {
      message = fmt::format("`{}` is ambiguous here", abstract->name);
      if (node.symbol.valid()) message += ", in " + name_of(node);
    }
    const uint32_t opened = rivals ? kMostOpened : 0;
    const std::string first = describer_.reading(one, choice.start, choice.end, opened);
    const std::string second = describer_.reading(other, choice.start, choice.end, opened);
    std::vector<std::string>& notes = add(choice.start, choice.end, std::move(message));
    notes.push_back("one reading: " + first);
    notes.push_back("another:     " + second);
    if (first == second) {
      notes.emplace_back("they differ in arguments, in the grammar in force, or in text left out");
    }
  }

  const Parse& parse_;
  std::string_view file_;
  Severity severity_;
  size_t most_;
  Describer describer_;
  Sequences sequences_;
  Readings readings_;
  Buffer<Child> first_;
  std::vector<Blamed> blamed_;
  Diagnostics reports_;
};

}  // namespace

Diagnostics report_ambiguities(Tree& tree, std::string_view file, Severity severity, size_t most) {
  Reporter reporter(tree, file, severity, most);
  // From preorder to postorder, so that the smallest spans come first.
  Buffer<const Ambiguity*> around(tree.parse().forest->budget());
  uint64_t total = 0;
  for (const Ambiguity& ambiguity : tree.ambiguities()) {
    total += ambiguity.choices;
    while (!reporter.full() && !around.empty() && around.back()->node.symbol.valid() &&
           around.back()->node.end <= ambiguity.node.start) {
      reporter.report(*around.pop_back());
    }
    if (!reporter.full()) around.push_back(&ambiguity);
  }
  while (!reporter.full() && !around.empty()) reporter.report(*around.pop_back());

  Diagnostics reports = reporter.take();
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
