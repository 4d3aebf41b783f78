// The syntax tree: what every reader produces, and what is lowered to MIR.
//
// Names are not resolved here; mir::lower checks them. No tree is deeper than kMaxNesting, so it
// may be walked by recursion. Operators that chain (`|`, `/`, `,`, `-`) are one node for a chain.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "support/char_set.h"
#include "support/diagnostic.h"

namespace sevm::grammar {

struct Name {
  std::string text;
  Place place;
};

/// An integer expression or, from `Equal` on, a condition.
struct Term {
  enum class Kind : uint8_t {
    Constant,   ///< `constant`
    Parameter,  ///< `name`
    Len,        ///< Of the capture `name`.
    Int,        ///< Likewise.
    Column,
    // These have two integer operands. `-x` is `0 - x`.
    Add,
    Sub,
    Mul,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    // These have two conditions, and try the second only if the first does not decide.
    And,
    Or,
  };

  Kind kind = Kind::Constant;
  uint32_t height = 1;  ///< Of this tree.
  Place place;
  int64_t constant = 0;
  Name name;
  std::vector<Term> operands;

  bool is_condition() const { return kind >= Kind::Equal; }
};

struct Expr {
  enum class Kind : uint8_t {
    Empty,          ///< `()` and `""`
    Literal,        ///< `literal()`, never empty; `ignore_case`
    Class,          ///< `characters()`. `.` is the negated empty class.
    Call,           ///< `name(terms)`; `associative` for `a!`, `minimum` for `a^P`
    BackReference,  ///< `=name`
    Where,          ///< `where(terms[0])`
    Sequence,       ///< Two or more operands, like the next three.
    Choice,         ///< `A | B`
    OrderedChoice,  ///< `A / B`
    Difference,     ///< `A - B - C`: the first operand, unless another matches the same span.
    Separated,      ///< `operands[0] % operands[1]`
    // The rest have one operand.
    Optional,    ///< `A?`, or `A?+` if `possessive`; likewise the next two.
    Star,        ///< `A*`
    Plus,        ///< `A+`
    Counted,     ///< `A{n,m}` has two terms; `A{n}` one; `A{n,}` one, and is `unbounded`.
    LookAhead,   ///< `&A`, or `!A` if `negated`
    LookBehind,  ///< `<&A`, or `<!A` if `negated`. A is a Literal, Class, Empty or Choice of them.
    Capture,     ///< `name@ A`
    Label,       ///< `name: A`
    With,        ///< `with(name) A`
    WithText,    ///< `with(=name) A`
    Without,     ///< `without(name) A`
  };

  Kind kind = Kind::Empty;
  bool ignore_case = false;
  bool negated = false;
  bool possessive = false;
  bool unbounded = false;
  bool associative = false;
  bool unicode = false;  ///< A class that names a property, or a character beyond ASCII.
  std::optional<uint32_t> minimum;
  uint32_t height = 1;  ///< Of this tree, without its terms.
  Place place;
  Name name;
  std::vector<Expr> operands;
  std::vector<Term> terms;
  // `#![bytes]` may come later, or in another file, so a terminal keeps both of its meanings.
  std::string text;       ///< A literal, with `\xHH` as the character U+00HH,
  std::string byte_text;  ///< and with `\xHH` as a byte.
  CharSet listed;         ///< What a class lists, before it is `negated`.

  /// What a Literal, or a Class, matches. The argument is Grammar::bytes.
  const std::string& literal(bool bytes) const { return bytes ? byte_text : text; }
  CharSet characters(bool bytes) const {
    return negated ? listed.complement(bytes ? 0xFF : kLastCharacter) : listed;
  }
};

/// What one is charged. A vector of them is copied as it grows.
inline constexpr size_t kBytesPerExpr = 2 * sizeof(Expr);

/// `#[part_of(abstract, precedence)]`
struct PartOf {
  Name abstract;
  uint32_t precedence = 0;
};

struct Rule {
  enum class Kind : uint8_t { Rule, Token, Abstract };

  Kind kind = Kind::Rule;
  Name name;
  std::vector<Name> parameters;
  std::vector<PartOf> part_of;
  std::string extension;        ///< The extension that declares it; empty in the base grammar.
  Expr body;                    ///< Empty for an abstract rule.
  std::vector<Place> comments;  ///< Of an ABNF or PEG rule: those above, in and beside it.
};

/// The name of every extension that `with(=c)` makes. No grammar can write it.
inline constexpr std::string_view kTextExtension = "(text)";

/// A grammar file with all that it imports.
struct Grammar {
  std::vector<Rule> rules;  ///< In order of declaration, an import's where the import stands.
  std::vector<Expr> layouts;
  std::vector<Name> extensions;
  std::vector<Name> competitors;  ///< The tokens listed under `longest_match`.
  bool longest_match = false;
  bool bytes = false;
  std::string start;  ///< Empty if there is no `main`, and no rule in the top file.
  std::vector<std::shared_ptr<const Source>> sources;  ///< The top file is the first.
};

}  // namespace sevm::grammar
