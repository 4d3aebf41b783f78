// The count of a list is the sum, over its expansion, of count(prefix) * count(kids).
//
// A depth-first walk works that out in machine words where it can. Where it cannot, it writes the
// sum down, and goes on with multiples of that unknown. The sums are then evaluated in order, and
// each is freed after its last use. A long list of ambiguous items so takes one multiplication for
// some thirty items, and holds two large numbers at a time.
#include "forest/count.h"

#include <array>
#include <optional>
#include <vector>

#include "forest/canonical.h"
#include "forest/natural.h"

namespace sevm::forest {
namespace {

/// `factor` times the sum of that number. Sum 0 is one. A factor of 0 is no count yet.
struct Amount {
  uint32_t factor = 0;
  uint32_t sum = 0;
};
constexpr Amount kOne{1, 0};
constexpr Amount kInProgress{0, 1};

/// The product of the counts of two lists.
using Term = std::array<Ref, 2>;

class Counter {
 public:
  /// Unless `exact`, a count that outgrows a word is taken for two.
  Counter(const Forest& forest, bool exact)
      : budget_(forest.budget()),
        exact_(exact),
        canonical_(budget_),
        amounts_(budget_),
        frames_(budget_),
        open_terms_(budget_),
        sums_(budget_),
        sum_terms_(budget_) {
    canonical_.reset(forest);
    amounts_.resize(canonical_.slot_count());
    amount(kEmpty) = kOne;
    sums_.push_back({});
  }

  /// Nothing if the count is infinite.
  std::optional<Amount> walk(Ref root) {
    enter(root);
    while (!frames_.empty()) {
      Frame& frame = frames_.back();
      if (frame.next == 2 * open_terms_.size()) {
        leave();
        continue;
      }
      const Ref list = open_terms_[frame.next / 2][frame.next % 2];
      ++frame.next;
      const Amount known = amount(list);
      if (known.factor != 0) continue;
      if (known.sum == kInProgress.sum) return std::nullopt;
      enter(list);
    }
    return amount(root);
  }

  std::string decimal(Amount total) {
    ++sums_[total.sum].uses;
    const std::vector<Natural> values = evaluate_sums();
    Natural result(budget_);
    result.add_product(values[total.sum].limbs(), std::array{uint64_t{total.factor}});
    return result.decimal();
  }

 private:
  struct Frame {
    Ref list;
    uint32_t first_term;
    uint32_t next;  ///< Counts operands, two to a term.
  };
  struct Sum {
    uint32_t terms_end = 0;
    uint32_t uses = 0;
  };

  Amount& amount(Ref list) { return amounts_[canonical_.slot(list)]; }

  void enter(Ref list) {
    const Expansion expansion = canonical_.expand(list);
    amounts_.resize(canonical_.slot_count());
    amount(list) = kInProgress;
    const auto first = static_cast<uint32_t>(open_terms_.size());
    frames_.push_back({list, first, 2 * first});
    for (const Last& last : expansion.lasts) open_terms_.push_back({last.prefix, last.child.kids});
    if (expansion.rest != kNone) open_terms_.push_back({expansion.rest, kEmpty});
  }

  void leave() {
    const Frame frame = frames_.pop_back();
    const auto terms = open_terms_.slice(frame.first_term, open_terms_.size() - frame.first_term);
    const std::optional<Amount> small = add_in_words(terms);
    amount(frame.list) = small ? *small : exact_ ? write_down(terms) : Amount{2, 0};
    open_terms_.set_size(frame.first_term);
  }

  /// Succeeds if the terms are all multiples of one sum, and the factors are small.
  std::optional<Amount> add_in_words(std::span<const Term> terms) {
    Amount total;
    for (const Term& term : terms) {
      const Amount a = amount(term[0]);
      const Amount b = amount(term[1]);
      const uint64_t factor = uint64_t{a.factor} * b.factor + total.factor;
      const uint32_t sum = std::max(a.sum, b.sum);
      if (factor > UINT32_MAX || (a.sum != 0 && b.sum != 0)) return std::nullopt;
      if (total.factor != 0 && total.sum != sum) return std::nullopt;
      total = {static_cast<uint32_t>(factor), sum};
    }
    return total;
  }

  Amount write_down(std::span<const Term> terms) {
    for (const Term& term : terms) {
      for (const Ref list : term) ++sums_[amount(list).sum].uses;
    }
    sum_terms_.append(terms);
    sums_.push_back({static_cast<uint32_t>(sum_terms_.size()), 0});
    return {1, static_cast<uint32_t>(sums_.size() - 1)};
  }

  /// Only the sums that are used elsewhere than in sums still have their values afterwards.
  std::vector<Natural> evaluate_sums() {
    constexpr std::array<uint64_t, 1> kUnit = {1};
    std::vector<Natural> values;
    values.reserve(sums_.size());
    values.emplace_back(budget_).add_product(kUnit, kUnit);
    Natural scaled(budget_);
    for (size_t sum = 1; sum < sums_.size(); ++sum) {
      Natural& value = values.emplace_back(budget_);
      for (size_t term = sums_[sum - 1].terms_end; term < sums_[sum].terms_end; ++term) {
        const Amount a = amount(sum_terms_[term][0]);
        const Amount b = amount(sum_terms_[term][1]);
        scaled.clear();
        scaled.add_product(values[b.sum].limbs(), std::array{uint64_t{a.factor} * b.factor});
        value.add_product(values[a.sum].limbs(), scaled.limbs());
        for (const uint32_t used : {a.sum, b.sum}) {
          if (used != 0 && --sums_[used].uses == 0) values[used].release();
        }
      }
    }
    return values;
  }

  Budget& budget_;
  bool exact_;
  Canonical canonical_;
  Buffer<Amount> amounts_;
  Buffer<Frame> frames_;
  Buffer<Term> open_terms_;
  Buffer<Sum> sums_;
  Buffer<Term> sum_terms_;
};

}  // namespace

Multiplicity multiplicity(const Forest& forest) {
  if (!forest.packed()) return Multiplicity::One;
  const std::optional<Amount> total = Counter(forest, false).walk(forest.root());
  if (!total) return Multiplicity::Infinite;
  return total->factor == 1 ? Multiplicity::One : Multiplicity::Many;
}

std::string count_trees(const Forest& forest) {
  if (!forest.packed()) return "1";
  Counter counter(forest, true);
  const std::optional<Amount> total = counter.walk(forest.root());
  return total ? counter.decimal(*total) : "infinite";
}

}  // namespace sevm::forest
