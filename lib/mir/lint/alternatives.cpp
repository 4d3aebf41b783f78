// Finds the alternatives of an ordered choice that never get their turn.
//
// `A / B` tries B only where A has no match. That is nowhere that B could match if A cannot fail,
// if B begins with all that A requires, or if A is sure to match at each character that B can begin
// with.
#include <algorithm>
#include <map>

#include "mir/lint/checks.h"
#include "mir/usage.h"
#include "support/utf8.h"

namespace sevm::mir::lint {
namespace {

/// How far a question about first characters is followed, through operands and calls.
constexpr uint32_t kDeepest = 48;

/// What the next character says about a match.
struct Start {
  CharSet sure;                     ///< With one of these there is a match.
  std::optional<CharSet> possible;  ///< Without one of these there is none; nothing if unknown.
};

class Starts {
 public:
  explicit Starts(const Graph& graph) : graph_(graph) {}

  const Start& of(uint32_t vertex, uint32_t depth = 0) {
    // While it is worked out, a recursive call finds that nothing is known.
    const auto [entry, fresh] = known_.try_emplace(vertex);
    if (fresh && depth < kDeepest) entry->second = work_out(graph_[vertex], depth + 1);
    return entry->second;
  }

 private:
  Start work_out(const Vertex& vertex, uint32_t depth) {
    graph_.budget().tick();
    if (vertex.expr == nullptr) return of_rule(vertex, depth);
    switch (vertex.expr->kind) {
      case Kind::Class: {
        const CharSet set = vertex.expr->characters(graph_.grammar().bytes);
        return {set, set};
      }
      case Kind::Literal:
        return of_literal(vertex);
      case Kind::Choice:
      case Kind::OrderedChoice:
        return of_choice(vertex, depth);
      case Kind::Sequence: {
        Start start = of(vertex.inputs[0], depth);
        const auto infallible = [&](uint32_t input) { return graph_.infallible(input); };
        if (!std::all_of(vertex.inputs.begin() + 1, vertex.inputs.end(), infallible))
          start.sure = {};
        return start;
      }
      case Kind::Call:
        if (vertex.inputs.empty() || !vertex.expr->terms.empty()) return {};
        return of(vertex.inputs[0], depth);
      case Kind::Plus:
      case Kind::Separated:
      case Kind::Capture:
      case Kind::Label:
        return of(vertex.inputs[0], depth);
      default:
        return {};
    }
  }

  Start of_rule(const Vertex& rule, uint32_t depth) {
    if (rule.rule->kind == grammar::Rule::Kind::Abstract) return {};
    Start start = of(rule.inputs[0], depth);
    if (rule.lexical() && graph_.grammar().longest_match) start.sure = {};
    return start;
  }

  Start of_literal(const Vertex& literal) const {
    const bool bytes = graph_.grammar().bytes;
    const std::string& text = literal.expr->literal(bytes);
    const auto [first, length] = read_character(text, 0, bytes);
    CharSet set(first, first);
    if (literal.expr->ignore_case && (first | 0x20) >= 'a' && (first | 0x20) <= 'z') {
      set.add(first ^ 0x20, first ^ 0x20);
    }
    const bool competes = graph_.grammar().longest_match && !literal.lexical();
    return {length == text.size() && !competes ? set : CharSet(), set};
  }

  Start of_choice(const Vertex& choice, uint32_t depth) {
    Start start{.possible = CharSet()};
    for (const uint32_t input : choice.inputs) {
      const Start& arm = of(input, depth);
      start.sure.add(arm.sure);
      if (start.possible && arm.possible) {
        start.possible->add(*arm.possible);
      } else {
        start.possible.reset();
      }
    }
    return start;
  }

  const Graph& graph_;
  std::unordered_map<uint32_t, Start> known_;
};

/// A trie of what the earlier alternatives require: the bytes of literals, and other operands
/// whole.
class Prefixes {
 public:
  Prefixes(const Graph& graph, Usages& usages) : graph_(graph), usages_(usages) {}

  void add(uint32_t alternative) {
    std::vector<uint32_t> items;
    flatten(alternative, items);
    while (!items.empty() && graph_.infallible(items.back())) items.pop_back();
    size_t node = 0;
    for (const Step step : spell(items, false)) {
      node = children_.try_emplace({node, step}, children_.size() + 1).first->second;
    }
    ends_.emplace(node, alternative);
  }

  /// An alternative added earlier with which this one begins, or kNoVertex.
  uint32_t find(uint32_t alternative) {
    std::vector<uint32_t> items;
    flatten(alternative, items);
    const uint32_t exact = find(spell(items, false));
    return exact != kNoVertex ? exact : find(spell(items, true));
  }

 private:
  /// A byte; a letter in either case; the place where layout is skipped; or a shape.
  using Step = size_t;
  static constexpr Step kEitherCase = 0x100;
  static constexpr Step kLayout = 0x200;
  static constexpr Step kFirstShape = 0x201;

  uint32_t find(const std::vector<Step>& steps) const {
    size_t node = 0;
    for (const Step step : steps) {
      const auto child = children_.find({node, step});
      if (child == children_.end()) break;
      node = child->second;
      if (const auto end = ends_.find(node); end != ends_.end()) return end->second;
    }
    return kNoVertex;
  }

  void flatten(uint32_t vertex, std::vector<uint32_t>& items) const {
    if (graph_[vertex].is(Kind::Sequence) || graph_[vertex].is(Kind::Label)) {
      for (const uint32_t input : graph_[vertex].inputs) flatten(input, items);
    } else {
      items.push_back(vertex);
    }
  }

  std::vector<Step> spell(const std::vector<uint32_t>& items, bool ignore_case) {
    const grammar::Grammar& grammar = graph_.grammar();
    std::vector<Step> steps;
    for (const uint32_t item : items) {
      graph_.budget().tick();
      const Expr& expr = *graph_[item].expr;
      const bool in_rule = !graph_[item].lexical();
      if (in_rule && !grammar.layouts.empty()) steps.push_back(kLayout);
      // A literal that competes does not match where a longer one does.
      if (expr.kind != Kind::Literal || (in_rule && grammar.longest_match)) {
        steps.push_back(kFirstShape + usages_.shape_of(expr));
        continue;
      }
      for (const char each : expr.literal(grammar.bytes)) {
        const Step byte = static_cast<uint8_t>(each);
        const Step lower = byte | 0x20;
        const bool either = (ignore_case || expr.ignore_case) && lower >= 'a' && lower <= 'z';
        steps.push_back(either ? kEitherCase + lower : byte);
      }
    }
    return steps;
  }

  const Graph& graph_;
  Usages& usages_;
  std::map<std::pair<size_t, Step>, size_t> children_;
  std::unordered_map<size_t, uint32_t> ends_;
};

class Alternatives {
 public:
  Alternatives(const Graph& graph, Findings& findings)
      : graph_(graph), findings_(findings), starts_(graph), usages_(graph.budget()) {}

  void check(const Vertex& choice) {
    Prefixes prefixes(graph_, usages_);
    CharSet taken;
    for (size_t i = 1; i < choice.inputs.size(); ++i) {
      const uint32_t previous = choice.inputs[i - 1];
      const uint32_t arm = choice.inputs[i];
      if (graph_.infallible(previous)) {
        report(arm, previous, "it comes after one that cannot fail,",
               "put that one last, or make it consume input");
        return;
      }
      prefixes.add(previous);
      taken.add(starts_.of(previous).sure);
      uint32_t earlier = prefixes.find(arm);
      if (earlier == kNoVertex) earlier = taker_of(arm, taken, choice);
      if (earlier == kNoVertex) continue;
      if (usages_.shape_of(*graph_[earlier].expr) == usages_.shape_of(*graph_[arm].expr)) {
        report(arm, earlier, "it is the same as the one", "remove it");
      } else {
        report(arm, earlier, "wherever it matches, an earlier one does, such as the one",
               "move it before that one, or remove it");
      }
    }
  }

 private:
  /// If all that `arm` can begin with is `taken`, the first alternative that takes some of it.
  uint32_t taker_of(uint32_t arm, const CharSet& taken, const Vertex& choice) {
    const std::optional<CharSet>& possible = starts_.of(arm).possible;
    const auto is_taken = [&](CharSet::Range range) {
      return taken.covers(range.first, range.last);
    };
    if (!possible || possible->empty() || !std::ranges::all_of(possible->ranges(), is_taken)) {
      return kNoVertex;
    }
    return *std::ranges::find_if(choice.inputs, [&](uint32_t other) {
      graph_.budget().tick();
      return starts_.of(other).sure.contains(possible->ranges()[0].first);
    });
  }

  void report(uint32_t arm, uint32_t earlier, std::string why, std::string help) {
    findings_.push_back({.place = graph_[arm].expr->place,
                         .message = "this alternative can never be reached",
                         .note = std::move(why),
                         .help = std::move(help),
                         .noted = graph_[earlier].expr->place});
  }

  const Graph& graph_;
  Findings& findings_;
  Starts starts_;
  Usages usages_;
};

}  // namespace

void find_unreachable_alternatives(const Graph& graph, Findings& findings) {
  Alternatives alternatives(graph, findings);
  for (const Vertex& vertex : graph.vertices()) {
    if (vertex.is(Kind::OrderedChoice)) alternatives.check(vertex);
  }
}

}  // namespace sevm::mir::lint
