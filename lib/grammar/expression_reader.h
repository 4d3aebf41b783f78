// Reads the expressions of one rule by recursive descent, one function to a level of binding.
//
// Both the descent and the height of the tree are held to kMaxNesting: `a???` grows a tree
// without recursion, and `(((a)))` recurses without growing one.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "grammar/lexer.h"
#include "support/charge.h"

namespace sevm::grammar {

class ExpressionReader {
 public:
  /// `parameters` are those of the rule.
  ExpressionReader(Lexer& lexer, const std::vector<Name>& parameters, Charge& charge);

  /// An expression and the `;` after it.
  Expr read_terminated();
  /// `{ parse E; parse F; }`
  Expr read_block();

 private:
  class Descent;

  Expr choice();
  Expr sequence();
  Expr difference();
  Expr separated();
  Expr prefixed();
  std::optional<Expr> prefix_operator();
  Expr postfixed();
  std::optional<Expr> postfix_operator();
  Expr bounds();
  Expr primary();
  Expr group();
  Expr call();
  void arguments(Expr& call);
  bool at_operand() const;
  bool at_operator(std::string_view name) const;
  void check_lookbehind(Expr& operand);
  void check_names(const Place& place) const;
  /// Gives a node that began at `first`, and is complete, its place and its height.
  void finish(Expr& expr, const Place& first);
  /// The only operand itself, or a node of them all.
  Expr chain(Expr::Kind kind, std::vector<Expr> operands, const Place& first);

  Term integer();
  Term condition();
  /// A term whose operators all bind at least as tightly as `level`.
  Term term(int level);
  Term factor();
  Term combine(Term::Kind kind, Term left, Term right);
  void require(const Term& term, bool condition);

  Lexer& lexer_;
  Reporter& reporter_;
  const std::vector<Name>& parameters_;
  Charge& charge_;
  std::set<std::string> captures_;
  uint32_t depth_ = 0;
};

/// One level of recursion, for as long as it lives.
class ExpressionReader::Descent {
 public:
  explicit Descent(ExpressionReader& reader) : depth_(reader.depth_) {
    check_nesting(++depth_, reader.lexer_.current().place, reader.reporter_);
  }
  Descent(const Descent&) = delete;
  Descent& operator=(const Descent&) = delete;
  ~Descent() { --depth_; }

 private:
  uint32_t& depth_;
};

}  // namespace sevm::grammar
