// What lowering must know of an expression before it enters it. Each answer is worked out once.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>

#include "grammar/syntax.h"
#include "support/charge.h"

namespace sevm::mir {

struct Usage {
  using Names = std::set<std::string_view>;

  Names parameters;
  /// The captures that it reads where some path through it has not set them, with the first use.
  std::map<std::string_view, Place> inputs;
  Names may_set;      ///< The captures that it sets, and that are visible after it,
  Names always_sets;  ///< and those of them that every path sets.
  std::map<std::string_view, size_t> reads;  ///< How often each capture is read, anywhere in it.
  size_t size = 1;                           ///< About how many instructions it becomes.
};

/// The bounds of a Counted expression, where they are written as numbers.
struct ConstantBounds {
  std::optional<int64_t> low;
  std::optional<int64_t> high;  ///< For `A{n,}`, the same as `low`.
};
ConstantBounds constant_bounds(const grammar::Expr& counted);

/// The expressions must outlive this.
class Usages {
 public:
  explicit Usages(Budget& budget) : charge_(budget) {}

  const Usage& of(const grammar::Expr& expr);
  /// Whether a Counted expression is lowered to copies of its operand, rather than with a counter.
  bool unrolls(const grammar::Expr& counted);
  /// The same number for expressions that are written the same, blanks and parentheses aside.
  size_t shape_of(const grammar::Expr& expr);

 private:
  Usage work_out(const grammar::Expr& expr);

  Charge charge_;
  std::unordered_map<const grammar::Expr*, Usage> usages_;
  std::unordered_map<const grammar::Expr*, size_t> shapes_;
  std::unordered_map<std::string, size_t> shape_numbers_;
};

}  // namespace sevm::mir
