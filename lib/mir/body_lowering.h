// Lowers the body of one rule or helper. Names are resolved already, so nothing here can fail.
//
// SSA form falls out of the syntax: the captures in scope map to their values, and where paths
// join or loop, a value that differs between them becomes a block parameter.
#pragma once

#include <map>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "grammar/syntax.h"
#include "mir/builder.h"
#include "mir/rule_table.h"
#include "mir/usage.h"

namespace sevm::mir {

/// What a declared rule shares with its helpers.
struct Family {
  RuleTable& table;
  CodeMeter& meter;
  RuleId owner;
  std::span<const grammar::Expr> bodies;  ///< Alternatives: only the layout has several.

  Usages usages{meter.budget()};
  std::unordered_map<const grammar::Expr*, RuleId> predicates;
  std::unordered_map<size_t, std::pair<RuleId, RuleId>> labels;  ///< By shape: Label, or a pair.
  std::unordered_map<std::string_view, uint32_t> label_counts;
};

class BodyLowering {
 public:
  /// Lowers `family.bodies` into the owner, and adds its helpers to the table.
  static void lower(Family& family);

 private:
  using Expr = grammar::Expr;
  using Term = grammar::Term;

  struct Capture {
    ValueId start;  ///< Not valid for the rule's origin, which is fetched where it is used.
    ValueId end;
    bool operator==(const Capture&) const = default;
  };
  using Captures = std::map<std::string_view, Capture>;

  /// A block that is still open, and what is captured there.
  struct Path {
    BlockId block;
    Captures captures;
  };

  /// A block that several paths lead to, and the captures that they pass it.
  struct Junction {
    BlockId block;
    std::vector<std::string_view> passed;
  };

  BodyLowering(Family& family, RuleId id);
  void finish();

  // lower_expression.cpp
  void lower(const Expr& expr);
  void dispatch(const Expr& expr);
  void literal(const Expr& expr);
  void call(Callee callee, std::vector<Operand> arguments);
  void choice(std::span<const Expr> arms);
  void ordered_choice(const Expr& expr);
  void difference(const Expr& expr);
  void look_ahead(const Expr& expr);
  void look_behind(const Expr& expr);
  void test_behind(const Expr& operand, BlockId found);
  void capture(const Expr& expr);
  void change_grammar(const Expr& expr);
  void label(const Expr& expr);
  bool shares_values(const Expr& expr);
  RuleId add_helper(RuleKind kind, const std::string& suffix, const Expr& expr);
  /// A test of the predicate that matches `expr`, without its targets.
  Instr test(Op op, const Expr& expr);
  RuleId predicate(const Expr& expr);

  // lower_repetition.cpp
  void optional(const Expr& expr);
  void star(const Expr& expr);
  void plus(const Expr& operand);
  void possessive_plus(const Expr& expr);
  void separated(const Expr& expr);
  void unrolled(const Expr& expr);
  void counted(const Expr& expr);
  void count_from_one(const Expr& expr, Operand low, Operand high);
  Instr repeat_or_not(const Expr& expr);

  // lower_values.cpp
  Operand integer(const Term& term);
  void condition(const Term& term, BlockId yes, BlockId no);
  void where(const Term& term);
  static Instr compare(Operand left, Comparison comparison, Operand right);
  void require(Operand left, Comparison comparison, Operand right);
  std::vector<Operand> span_of(std::string_view capture);
  Path here() { return path_to(builder_.current()); }
  Path path_to(BlockId block);
  void resume(Path path);
  /// Ends the block with a two-way `control`, goes on along its first way, and returns the other.
  Path split(Instr control);
  void join(std::vector<Path> paths);
  /// Enters a block that can be returned to after `body`. A `counter` becomes its last parameter.
  Junction begin_loop(const Expr& body, ValueId* counter = nullptr);
  std::vector<Operand> arguments_for(const Junction& junction);
  void receive(const Junction& junction);

  Family& family_;
  RuleId id_;
  const Rule& rule_;
  Builder builder_;
  Charge paths_;
  bool bytes_;
  std::map<std::string_view, ValueId> parameters_;
  Captures captures_;
};

}  // namespace sevm::mir
