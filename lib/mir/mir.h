// The medium-level intermediate representation: each rule is a list of basic blocks in SSA form.
//
// A block has parameters, statements and one control instruction; instructions.def lists them.
// Every engine starts from a Module. In a module that verifies:
//   - StmtCallRuleDyn names one callee, ends its block's statements, and the block ends in a
//     CtlMatchSym of the same callee. Tokens are called like rules.
//   - StmtReduce names its own rule, ends its block's statements, and the block ends in CtlStop.
//   - CtlMatchClass has one class. The last target of CtlMatchChar, CtlMatchLiteral, CtlMatchClass,
//     CtlMatchRun and CtlMatchDyn is a block that only stops.
//   - A block whose CtlMatchChar is `joined` has no statement, and only the success of another
//     CtlMatchChar leads to it.
// The listings of subset construction use the same types without these limits.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "support/char_set.h"
#include "support/diagnostic.h"
#include "support/id.h"

namespace sevm::mir {

using RuleId = Id<struct RuleTag>;
using BlockId = Id<struct BlockTag>;  ///< Within a rule. Block 0 is its entry.
using ValueId = Id<struct ValueTag>;  ///< Within a rule. Its parameters come first.
using ExtensionId = Id<struct ExtensionTag>;

enum class Op : uint8_t {
#define INSTRUCTION(name, defines) name,
#include "mir/instructions.def"
#undef INSTRUCTION
};

std::string_view name_of(Op op);
bool defines_value(Op op);
constexpr bool is_control(Op op) { return op >= Op::CtlStop; }

enum class Comparison : uint8_t { Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual };

constexpr bool holds(int64_t a, Comparison comparison, int64_t b) {
  using enum Comparison;
  if (a < b) return comparison == Less || comparison == LessEqual || comparison == NotEqual;
  if (a > b) return comparison == Greater || comparison == GreaterEqual || comparison == NotEqual;
  return comparison == Equal || comparison == LessEqual || comparison == GreaterEqual;
}

/// An SSA value or, if `value` is not valid, a constant.
struct Operand {
  ValueId value;
  int64_t constant = 0;
};

/// The paper's <M, P>. The minimum is 0 for a concrete rule, and at most 256.
struct Callee {
  RuleId rule;
  uint32_t min_precedence = 0;
  bool operator==(const Callee&) const = default;
};

struct Instr {
  Op op = Op::CtlStop;
  ValueId result;
  std::vector<Operand> operands;
  std::vector<Callee> callees;
  std::vector<BlockId> targets;
  std::vector<CharSet> classes;
  std::string text;  ///< Never empty where it is matched. UTF-8, or bytes under `#![bytes]`.
  ExtensionId extension;
  Comparison comparison = Comparison::Equal;
  bool ignore_case = false;
  bool joined = false;
  bool possessive = false;
  Place place;
};

struct Block {
  std::vector<ValueId> parameters;
  std::vector<Instr> statements;
  Instr control;
};

enum class RuleKind : uint8_t {
  Rule,
  Token,
  Abstract,    ///< Has members, and no blocks.
  Layout,      ///< All `layout` items, as one choice.
  Predicate,   ///< What a lookahead, a difference or an ordered choice tests. Yields no node.
  Label,       ///< The hidden node of `f: A`, where A shares no value with the rule around it.
  LabelOpen,   ///< Otherwise A stays in its rule, between calls of these two empty rules,
  LabelClose,  ///< and their nodes bracket what the label covers.
};

struct Membership {
  RuleId abstract;
  uint32_t precedence = 0;
};

struct Rule {
  /// Unique in the module. A helper is named after its rule, as in `add.op` or `stmt.1`.
  std::string name;
  RuleKind kind = RuleKind::Rule;
  std::string label;      ///< For the three label kinds.
  bool lexical = false;   ///< A token, the layout, or a predicate within one: nothing is skipped.
  bool competes = false;  ///< A token listed under `longest_match`.
  ExtensionId extension;  ///< Where it was declared; not valid in the base grammar.
  std::vector<Membership> part_of;
  uint32_t parameter_count = 0;
  std::vector<std::string> values;  ///< The name of each SSA value, unique in the rule.
  std::vector<Block> blocks;
  Place place;
};

struct Extension {
  std::string name;
  bool from_input = false;  ///< Compiled by a StmtWithText.
};

struct Module {
  /// In order of declaration, each followed by its helpers: ties between trees go to the lower id.
  /// Rules are shared and immutable, so that an extension adds to a cheap copy of its base.
  std::vector<std::shared_ptr<const Rule>> rules;
  std::vector<Extension> extensions;
  RuleId start;   ///< Not valid if the grammar has no rule that could start.
  RuleId layout;  ///< Not valid without layout.
  bool bytes = false;
  bool longest_match = false;
  std::vector<std::shared_ptr<const Source>> sources;

  const Rule& operator[](RuleId id) const { return *rules[id]; }
  /// The rule of that name; not valid if there is none.
  RuleId find(std::string_view name) const;
};

/// The terminal that a CtlMatchChar which is not `joined` begins.
struct JoinedLiteral {
  std::string text;
  BlockId next;  ///< Where its last character leads.
};
JoinedLiteral join_literal(const Rule& rule, const Instr& first);

}  // namespace sevm::mir
