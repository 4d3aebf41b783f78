#include "vm/word_finder.h"

#include <algorithm>
#include <bit>
#include <map>

namespace sevm::vm {
namespace {

using opt::DfaStateId;
using opt::Transition;

constexpr unsigned kAscii = 128;
constexpr size_t kMaxVisits = 200000;

bool ends_word(Transition transition) {
  return transition.has(Transition::kFinal) && transition.has(Transition::kAccepts) &&
         !transition.has(Transition::kUnsure);
}

/// The state that most bytes lead to from `state`, if any does.
DfaStateId commonest_successor(opt::Dfa& dfa, DfaStateId state) {
  std::map<DfaStateId, int> votes;
  for (unsigned byte = 0; byte < kAscii; ++byte) {
    const Transition next = dfa.explore(state, byte);
    if (!next.has(Transition::kFinal)) ++votes[next.state()];
  }
  if (votes.empty()) return {};
  return std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
}

/// Checks that every word from a first byte either ends in `body`, the state that loops on the
/// rest of a word, or is one of a few keywords.
class Search {
 public:
  Search(opt::Dfa& dfa, DfaStateId body) : dfa_(dfa), body_(body) {
    for (unsigned byte = 0; byte < kAscii; ++byte) {
      words_.rest[byte] = dfa.explore(body, byte).has(Transition::kLoops);
      words_.terminators[byte] = !words_.rest[byte];
    }
  }

  std::optional<Words> run(DfaStateId start) {
    const std::optional<uint32_t> plain = kind_at(body_);
    if (!plain) return std::nullopt;
    words_.plain_kind = *plain;
    for (unsigned byte = 0; byte < kAscii; ++byte) {
      const Transition first = dfa_.explore(start, byte);
      if (!words_.rest[byte] || first.has(Transition::kFinal)) continue;
      const size_t keywords = words_.keywords.size();
      const ByteSet terminators = words_.terminators;
      word_.assign(1, static_cast<char>(byte));
      words_.first[byte] = visit(first.state());
      if (words_.first[byte]) continue;
      words_.keywords.resize(keywords);
      words_.terminators = terminators;
    }
    // If many bytes can continue a word some other way, the fast path would often be left.
    const bool pays = 8 * words_.terminators.count() >= 7 * (kAscii - words_.rest.count());
    if (words_.first.count() < 2 || !pays) return std::nullopt;
    return std::move(words_);
  }

 private:
  /// The kind of a word that ends in `state`. Bytes that disagree are no longer terminators.
  std::optional<uint32_t> kind_at(DfaStateId state) {
    std::map<uint32_t, ByteSet> bytes_of;
    for (unsigned byte = 0; byte < kAscii; ++byte) {
      if (!words_.terminators[byte]) continue;
      const Transition next = dfa_.explore(state, byte);
      if (ends_word(next)) bytes_of[next.kind()].set(byte);
    }
    if (bytes_of.empty()) return std::nullopt;
    const auto best =
        *std::ranges::max_element(bytes_of, {}, [](const auto& of) { return of.second.count(); });
    words_.terminators = best.second;
    return best.first;
  }

  bool visit(DfaStateId state) {
    if (state == body_) return true;
    if (word_.size() > Words::kLongest || ++visits_ > kMaxVisits) return false;
    const std::optional<uint32_t> kind = kind_at(state);
    if (!kind) return false;
    if (*kind != words_.plain_kind) words_.keywords.emplace_back(word_, *kind);
    for (unsigned byte = 0; byte < kAscii; ++byte) {
      if (!words_.rest[byte]) continue;
      const Transition next = dfa_.explore(state, byte);
      word_ += static_cast<char>(byte);
      if (next.has(Transition::kFinal) || !visit(next.state())) return false;
      word_.pop_back();
    }
    return words_.keywords.size() <= Words::kMaxKeywords;
  }

  opt::Dfa& dfa_;
  DfaStateId body_;
  Words words_;
  std::string word_;
  size_t visits_ = 0;
};

/// Tries multipliers, in tables of growing size, until no two keywords share a slot.
bool choose_hash(Words& words) {
  uint64_t seed = 0;
  std::vector<bool> taken;
  for (words.hash_bits = std::bit_width(words.keywords.size()) + 1; words.hash_bits <= 17;
       ++words.hash_bits) {
    for (int attempt = 0; attempt < 1000; ++attempt) {
      words.multiplier = (seed = hash_step(seed, 1)) | 1;
      taken.assign(size_t{1} << words.hash_bits, false);
      const bool perfect = std::ranges::all_of(words.keywords, [&](const auto& keyword) {
        const size_t slot = words.slot(keyword.first);
        return !taken[slot] && (taken[slot] = true);
      });
      if (perfect) return true;
    }
  }
  return false;
}

}  // namespace

std::optional<Words> find_words(opt::Dfa& dfa, DfaStateId start) {
  // Most first bytes start a plain word, and most bytes go on with one.
  DfaStateId body = start;
  for (int length = 0; length < 4 && body.valid(); ++length) body = commonest_successor(dfa, body);
  if (!body.valid() || commonest_successor(dfa, body) != body) return std::nullopt;
  std::optional<Words> words = Search(dfa, body).run(start);
  if (!words || !choose_hash(*words)) return std::nullopt;
  return words;
}

}  // namespace sevm::vm
