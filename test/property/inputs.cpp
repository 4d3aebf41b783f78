#include "property/inputs.h"

#include <algorithm>
#include <set>

#include "reference/rules.h"
#include "reference/texts.h"
#include "support/utf8.h"

namespace sevm::property {
namespace {

using grammar::Expr;
using grammar::Rule;

constexpr size_t kDerivations = 40;
constexpr size_t kStepsPerByte = 12;
constexpr size_t kLongRun = 40;
/// No literal counts as more bytes than this, so that there is room for grammar text.
constexpr size_t kLongLiteral = 2;

/// Writes a text by taking one random path through the rules. It ignores predicates, conditions
/// and longest match, so the text is likely to be in the language but need not be.
class Deriver {
 public:
  Deriver(const grammar::Grammar& grammar, const Profile& profile, Random& random)
      : grammar_(grammar), profile_(profile), random_(random), texts_(grammar) {}

  std::optional<std::string> derive() {
    text_.clear();
    steps_ = 0;
    uncounted_ = 0;
    reference::Scope scope;
    walk({.kind = Expr::Kind::Call, .name = {grammar_.start}}, scope);
    write("", scope);
    return overrun() ? std::nullopt : std::optional(text_);
  }

 private:
  bool overrun() const {
    return text_.size() - uncounted_ > profile_.derived_length ||
           steps_ > profile_.derived_length * kStepsPerByte;
  }

  void walk(const Expr& expr, reference::Scope& scope) {
    ++steps_;
    if (overrun()) return;
    switch (expr.kind) {
      case Expr::Kind::Literal:
        write(expr.text, scope);
        uncounted_ += expr.text.size() - std::min(expr.text.size(), kLongLiteral);
        return;
      case Expr::Kind::Class:
        return write(letter_in(expr), scope);
      case Expr::Kind::BackReference:
        return write(scope.captures[expr.name.text], scope);
      case Expr::Kind::Call:
        return call(expr, scope);
      case Expr::Kind::Choice:
      case Expr::Kind::OrderedChoice:
        return walk(random_.among(expr.operands), scope);
      case Expr::Kind::Optional:
        return repeat(expr, random_.below(2), scope);
      case Expr::Kind::Star:
      case Expr::Kind::Counted:
        return repeat(expr, repetitions(scope), scope);
      case Expr::Kind::Plus:
      case Expr::Kind::Separated:
        return repeat(expr, 1 + repetitions(scope), scope);
      case Expr::Kind::Capture: {
        const size_t start = text_.size();
        walk(expr.operands[0], scope);
        scope.captures[expr.name.text] = text_.substr(start);
        return;
      }
      case Expr::Kind::With:
        scope.version.extensions.insert(expr.name.text);
        return walk(expr.operands[0], scope);
      case Expr::Kind::WithText:
        return walk_extended(expr, scope);
      case Expr::Kind::Difference:
        return walk(expr.operands[0], scope);
      case Expr::Kind::LookAhead:
      case Expr::Kind::LookBehind:
        return;
      default:
        for (const Expr& operand : expr.operands) walk(operand, scope);
    }
  }

  void walk_extended(const Expr& expr, reference::Scope scope) {
    std::string text = scope.captures[expr.name.text];
    text.erase(0, text.find_first_not_of(' '));
    scope.version = texts_.extend(scope.version, text).value_or(scope.version);
    walk(expr.operands[0], scope);
  }

  size_t repetitions(const reference::Scope& scope) {
    const bool has_room = scope.lexical && profile_.derived_length > kLongRun;
    return random_.below(has_room && random_.one_in(3) ? kLongRun : 4);
  }

  void repeat(const Expr& expr, size_t times, reference::Scope& scope) {
    for (size_t i = 0; i < times; ++i) {
      if (i > 0 && expr.kind == Expr::Kind::Separated) walk(expr.operands[1], scope);
      walk(expr.operands[0], scope);
    }
  }

  void call(const Expr& expr, const reference::Scope& scope) {
    const std::vector<const Rule*> rules = reference::callees(grammar_, expr, scope);
    if (rules.empty()) return;
    const Rule* rule = random_.among(rules);
    reference::Scope callee{rule, rule->kind == Rule::Kind::Token, {}, {}, scope.version};
    if (callee.lexical) write("", scope);
    walk(rule->body, callee);
  }

  void write(const std::string& terminal, const reference::Scope& scope) {
    if (!scope.lexical && !grammar_.layouts.empty() && random_.one_in(3)) {
      reference::Scope layout{.lexical = true};
      walk(random_.among(grammar_.layouts), layout);
    }
    text_ += terminal;
  }

  std::string letter_in(const Expr& set) {
    std::vector<std::string> letters;
    for (const std::string& letter : profile_.alphabet) {
      const Decoded decoded = decode_utf8(letter, 0);
      if (decoded.length > 0 && set.listed.contains(decoded.character) != set.negated) {
        letters.push_back(letter);
      }
    }
    return letters.empty() ? "" : random_.among(letters);
  }

  const grammar::Grammar& grammar_;
  const Profile& profile_;
  Random& random_;
  reference::Texts texts_;
  std::string text_;
  size_t uncounted_ = 0;
  size_t steps_ = 0;
};

/// With a byte dropped, a letter added, or both.
std::string near_miss(std::string text, const Profile& profile, Random& random) {
  const size_t at = random.below(text.size() + 1);
  const size_t edit = random.below(3);
  return text.replace(at, edit == 0 ? 0 : 1, edit == 1 ? "" : random.among(profile.alphabet));
}

void add_extensions_of(const std::string& prefix, size_t letters, const Profile& profile,
                       std::set<std::string>& inputs) {
  inputs.insert(prefix);
  if (letters == 0) return;
  for (const std::string& letter : profile.alphabet) {
    add_extensions_of(prefix + letter, letters - 1, profile, inputs);
  }
}

}  // namespace

std::vector<std::string> inputs_for(const grammar::Grammar& grammar, const Profile& profile,
                                    Random& random) {
  std::set<std::string> inputs;
  add_extensions_of("", profile.exhaustive_length, profile, inputs);
  Deriver deriver(grammar, profile, random);
  for (size_t i = 0; i < kDerivations; ++i) {
    const std::optional<std::string> text = deriver.derive();
    if (text && inputs.insert(*text).second && random.one_in(2)) {
      inputs.insert(near_miss(*text, profile, random));
    }
  }
  std::vector<std::string> sorted(inputs.begin(), inputs.end());
  std::ranges::stable_sort(sorted, {}, [](const std::string& input) { return input.size(); });
  return sorted;
}

}  // namespace sevm::property
