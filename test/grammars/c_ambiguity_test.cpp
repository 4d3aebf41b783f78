// Nothing in c.sevm is ambiguous but what a symbol table settles. To test that, make `T` the one
// typedef name, as a symbol table would: then no sentence of the grammar may have two trees.
#include <gtest/gtest.h>

#include <algorithm>
#include <map>

#include "grammars/shipped.h"
#include "property/random.h"
#include "reference/rules.h"
#include "support/file.h"

namespace sevm::test {
namespace {

using grammar::Expr;
using grammar::Rule;

constexpr size_t kSentences = 5000;
constexpr size_t kEndless = 1000;

/// Random sentences. The deeper a choice, the likelier it is to take the shortest way out.
class Sentences {
 public:
  explicit Sentences(const grammar::Grammar& grammar) : grammar_(grammar) {
    for (const Rule& rule : grammar.rules) lengths_[&rule] = kEndless;
    for (std::map<const Rule*, size_t> before; before != lengths_;) {
      before = lengths_;
      for (auto& [rule, length] : lengths_) {
        length = rule->kind == Rule::Kind::Token ? 1 : shortest(rule->body, rule);
      }
    }
  }

  std::string of(const std::string& rule) {
    text_.clear();
    max_depth_ = 3 + random_.below(8);
    write({.kind = Expr::Kind::Call, .name = {rule}}, nullptr, 0);
    return text_;
  }

 private:
  size_t shortest(const Expr& expr, const Rule* rule) const {
    size_t least = kEndless;
    size_t sum = 0;
    for (const Expr& operand : expr.operands) {
      const size_t length = shortest(operand, rule);
      least = std::min(least, length);
      sum += length;
    }
    switch (expr.kind) {
      case Expr::Kind::Literal:
        return 1;
      case Expr::Kind::Call:
        return lengths_.at(shortest_callee(expr, rule));
      case Expr::Kind::Choice:
        return least;
      case Expr::Kind::Optional:
      case Expr::Kind::Star:
        return 0;
      default:
        return std::min(sum, kEndless);
    }
  }

  const Rule* shortest_callee(const Expr& call, const Rule* rule) const {
    return std::ranges::min(reference::callees(grammar_, call, {rule}), {},
                            [&](const Rule* callee) { return lengths_.at(callee); });
  }

  void write(const Expr& expr, const Rule* rule, size_t depth) {
    const bool free = random_.below(max_depth_) >= depth;
    size_t times = 1;
    switch (expr.kind) {
      case Expr::Kind::Literal:
        text_ += expr.text + " ";
        return;
      case Expr::Kind::Call:
        return write_rule(free ? *random_.among(reference::callees(grammar_, expr, {rule}))
                               : *shortest_callee(expr, rule),
                          depth + 1);
      case Expr::Kind::Choice: {
        const auto length = [&](const Expr& operand) { return shortest(operand, rule); };
        return write(free ? random_.among(expr.operands)
                          : *std::ranges::min_element(expr.operands, {}, length),
                     rule, depth);
      }
      case Expr::Kind::Separated:
        if (free && random_.one_in(2)) {
          for (const Expr& operand : expr.operands) write(operand, rule, depth);
        }
        return write(expr.operands[0], rule, depth);
      case Expr::Kind::LookAhead:
        return;
      case Expr::Kind::Optional:
      case Expr::Kind::Star:
        times = free ? random_.below(2) : 0;
        break;
      default:
        break;
    }
    for (const Expr& operand : expr.operands) {
      if (times > 0) write(operand, rule, depth);
    }
  }

  void write_rule(const Rule& rule, size_t depth) {
    if (rule.kind != Rule::Kind::Token) return write(rule.body, &rule, depth);
    const std::string& name = rule.name.text;
    text_ += name == "string_literal" ? "\"\" " : name.ends_with("constant") ? "1 " : "x ";
  }

  const grammar::Grammar& grammar_;
  std::map<const Rule*, size_t> lengths_;  ///< Of the shortest sentence, or a little more.
  property::Random random_{1};
  std::string text_;
  size_t max_depth_ = 0;
};

/// Takes turns between the parts of the grammar, which a walk from the top would seldom reach.
std::string next_sentence(Sentences& sentences, size_t turn) {
  switch (turn % 5) {
    case 0:
      return sentences.of("function_definition");
    case 1:
      return sentences.of("declaration");
    case 2:
      return "int f" + sentences.of("parameter_list") + ";";
    case 3:
      return "f() {" + sentences.of("statement") + "}";
    default:
      return "f() {" + sentences.of("expression") + ";}";
  }
}

TEST(C, NothingIsAmbiguousOnceTypedefNamesAreKnown) {
  std::string text = read_file(SEVM_SOURCE_DIR "/grammars/c.sevm").bytes;
  const std::string any_name = "rule typedef_name = identifier;";
  text.replace(text.find(any_name), any_name.size(), R"(rule typedef_name = "T";)");
  Shipped c(text);
  Budget budget;
  Diagnostics diagnostics;
  const auto syntax = grammar::load_text("c.sevm", text, {}, diagnostics, budget);
  Sentences sentences(*syntax);

  size_t accepted = 0;
  for (size_t i = 0; i < kSentences; ++i) {
    const std::string sentence = next_sentence(sentences, i);
    const std::string count = c.count(sentence);
    ASSERT_TRUE(count == "0" || count == "1") << count << " trees: " << sentence;
    accepted += count == "1" ? 1 : 0;
  }
  EXPECT_GT(accepted, kSentences * 9 / 10);  // The sentences ignore lookaheads.
}

}  // namespace
}  // namespace sevm::test
