// What a node is, apart from its span: a rule, its arguments, and the grammar in force.
#pragma once

#include <span>

#include "opt/program.h"
#include "support/interner.h"

namespace sevm::forest {

using SymbolId = Id<struct SymbolTag>;

/// A rule without arguments under the base grammar is its own symbol; the others are interned.
class Symbols {
 public:
  static constexpr uint32_t kFirstInterned = opt::Program::kMaxRules;

  explicit Symbols(Budget& budget) : interned_(budget), scratch_(budget) {}

  static SymbolId plain(mir::RuleId rule) { return SymbolId(rule.value); }

  /// `grammar` is a hash of the grammar in force, the same in every run; 0 is the base grammar.
  SymbolId intern(mir::RuleId rule, int64_t grammar, std::span<const int64_t> arguments) {
    if (grammar == 0 && arguments.empty()) return plain(rule);
    scratch_.clear();
    scratch_.push_back(rule);
    scratch_.push_back(grammar);
    scratch_.append(arguments);
    return SymbolId(kFirstInterned + interned_.intern(scratch_));
  }

  /// A symbol that differs from `symbol` only in name. Among others it has the same place in the
  /// order, and copies go by their numbers.
  SymbolId copy(SymbolId symbol, uint32_t number) {
    scratch_.clear();
    if (symbol < kFirstInterned) {
      scratch_.push_back(symbol);
      scratch_.push_back(INT64_MIN);
    } else {
      scratch_.append(interned_[symbol - kFirstInterned]);
    }
    scratch_.push_back(number);
    return SymbolId(kFirstInterned + interned_.intern(scratch_));
  }

  mir::RuleId rule(SymbolId symbol) const {
    if (symbol < kFirstInterned) return mir::RuleId(symbol.value);
    return mir::RuleId(static_cast<size_t>(interned_[symbol - kFirstInterned][0]));
  }

  /// Whether `a` wins a tie against `b`: the rule declared first, then an order of grammars and
  /// arguments that does not depend on the engine.
  bool precedes(SymbolId a, SymbolId b) const {
    if (rule(a) != rule(b)) return rule(a) < rule(b);
    if (a < kFirstInterned || b < kFirstInterned) return a < b;
    return std::ranges::lexicographical_compare(interned_[a - kFirstInterned],
                                                interned_[b - kFirstInterned]);
  }

  size_t interned() const { return interned_.size(); }

 private:
  Interner<int64_t> interned_;
  Buffer<int64_t> scratch_;
};

}  // namespace sevm::forest
