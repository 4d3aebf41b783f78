// A grammar as one graph, over which a property is found in time linear in its size.
//
// A rule leads to its body, an expression to its operands, and a call to what it admits. The
// members of an abstract rule hang on a chain of levels, from the lowest precedence up, so a call
// with any minimum is one edge. The first vertices are the rules, in their order.
#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "grammar/syntax.h"
#include "support/charge.h"
#include "support/digraph.h"

namespace sevm::mir::lint {

using grammar::Expr;
using Kind = Expr::Kind;

inline constexpr uint32_t kNoVertex = UINT32_MAX;

struct Vertex {
  const Expr* expr = nullptr;           ///< Null for a rule or a level.
  const grammar::Rule* rule = nullptr;  ///< That it is, or is part of; null in layout.
  std::vector<uint32_t> inputs;

  bool is(Kind kind) const { return expr != nullptr && expr->kind == kind; }
  bool lexical() const { return rule == nullptr || rule->kind == grammar::Rule::Kind::Token; }
};

/// Which of its inputs must have a property for a vertex to have it.
enum class Needs : uint8_t { Nothing, First, Any, All, Impossible };

class Graph {
 public:
  struct Member {
    uint32_t precedence;
    uint32_t rule;
    uint32_t level = kNoVertex;  ///< Leads to this member and those after it.
  };

  /// `grammar` must lower without error, and outlive this.
  Graph(const grammar::Grammar& grammar, Budget& budget);

  const grammar::Grammar& grammar() const { return grammar_; }
  Budget& budget() const { return budget_; }
  uint32_t size() const { return static_cast<uint32_t>(vertices_.size()); }
  const Vertex& operator[](uint32_t vertex) const { return vertices_[vertex]; }
  const std::vector<Vertex>& vertices() const { return vertices_; }

  bool is_rule(uint32_t vertex) const { return vertex < grammar_.rules.size(); }
  /// kNoVertex if there is no such rule.
  uint32_t find(std::string_view name) const;
  const grammar::Rule& callee(const Expr& call) const {
    return grammar_.rules[find(call.name.text)];
  }
  /// By rising precedence.
  const std::vector<Member>& members(uint32_t rule) const { return members_[rule]; }
  /// The lowest precedence that a call admits.
  static uint32_t minimum(const Vertex& call);
  /// Whether text from the input can add rules, and call any.
  bool grows() const { return grows_; }

  /// Whether it matches the empty text wherever its lookaheads and lookbehinds allow.
  bool nullable(uint32_t vertex) const { return nullable_[vertex]; }
  /// Whether it has some match at every place.
  bool infallible(uint32_t vertex) const { return infallible_[vertex]; }

  /// The least set of vertices whose needs are met.
  std::vector<bool> solve(const std::function<Needs(const Vertex&)>& needs) const;
  /// Gives each vertex whose mark is kNoVertex that of a marked one with a path to it, if any.
  void spread(const Digraph::Edges& edges, std::vector<uint32_t>& marks) const;

 private:
  uint32_t add(Vertex vertex);
  uint32_t add(const Expr& expr, const grammar::Rule* rule);
  void add_levels(uint32_t abstract);
  uint32_t admitted_by(const Vertex& call) const;
  Needs to_be_infallible(const Vertex& vertex) const;
  Needs to_be_nullable(const Vertex& vertex) const;

  const grammar::Grammar& grammar_;
  Budget& budget_;
  Charge charge_;
  std::vector<Vertex> vertices_;
  std::unordered_map<std::string_view, uint32_t> by_name_;
  std::vector<std::vector<Member>> members_;
  std::vector<bool> nullable_;
  std::vector<bool> infallible_;
  bool grows_ = false;
};

/// What a vertex needs in order to match at all, if each terminal and each test can.
Needs to_match(const Vertex& vertex);
/// Whether an expression can match its first operand more than once.
bool repeats(const Expr& expr);
/// The name of a rule as its file spells it.
std::string_view name_of(const grammar::Rule& rule);

}  // namespace sevm::mir::lint
