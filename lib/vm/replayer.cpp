#include "vm/replayer.h"

namespace sevm::vm {
namespace {

using forest::Ref;

constexpr size_t kMaxRecordWords = 1024;
/// Beyond these, an episode is recorded only for each one that was replayed.
constexpr uint64_t kFreeRecordings = 1024;

}  // namespace

Replayer::Replayer(runtime::Session& session, const States& states, Chart& chart,
                   NativeRunner& native)
    : session_(session),
      states_(states),
      chart_(chart),
      native_(native),
      outcomes_(session.budget),
      scripts_(session.budget),
      words_(session.budget),
      asked_(session.budget) {}

inline uint8_t Replayer::index_of(uint32_t value) {
  values_[value_count_] = value;
  uint8_t index = kZero;
  while (values_[index] != value) ++index;
  if (index == value_count_) ++value_count_;
  return index;
}

/// Returns the root: the task's state, and which of the first values are equal.
inline uint32_t Replayer::begin(const LoneTask& lone) {
  values_[kBase] = static_cast<uint32_t>(session_.forest.size());
  values_[kOne] = 1;
  value_count_ = kFirstAsked;
  unasked_ = chart_.stack().size();
  const uint32_t tree = index_of(static_cast<uint32_t>(lone.tree)) - kZero;
  return (lone.state * 3 + tree) * 4 + index_of(lone.position) - kZero;
}

inline uint64_t Replayer::scanned(const runtime::Token& token) {
  return uint64_t{token.kind} << 16 | index_of(token.end);
}

inline uint64_t Replayer::peek() {
  const StackEntry& entry = chart_.stack()[--unasked_];
  const uint64_t origin = index_of(entry.origin);
  return uint64_t{entry.site} << 16 | origin << 8 | index_of(static_cast<uint32_t>(entry.tree));
}

bool Replayer::replay(LoneTask& lone) {
  const std::optional<uint32_t> known = outcomes_.find(begin(lone), [&](Question question) {
    return question.mode.valid() ? scanned(native_.scan(question.mode, values_[question.after]))
                                 : peek();
  });
  if (known && *known != kNoScript) {
    run(scripts_[*known], lone);
    return true;
  }
  if (known || recordings_ >= kFreeRecordings + replays_ || outcomes_.is_full()) return false;
  ++recordings_;
  recording_ = true;
  root_ = begin(lone);
  older_entries_ = chart_.pool_size();
  asked_.clear();
  return false;
}

inline void Replayer::run(const Script& script, LoneTask& lone) {
  ++replays_;
  session_.budget.tick(script.record_words + 1);
  const Word* word = &words_[script.first_word];
  const auto next = [&] {
    const Word each = *word++;
    return (values_[each.value] << each.shift) + each.constant;
  };
  std::generate_n(session_.forest.add_records(script.record_words, script.packs),
                  script.record_words, next);
  chart_.stack().set_size(unasked_);
  for (uint32_t entry = 0; entry < script.entries; ++entry) {
    chart_.push({SiteId(next()), next(), Ref{next()}});
  }
  lone = {script.state, lone.frame, Ref{next()}, next()};
}

/// A task goes down the stack one entry at a time. Past a barrier it is in an older episode's
/// entry.
void Replayer::peek_down_to(EntryId entry) {
  const std::optional<size_t> index = Chart::stack_index(entry);
  if (index ? *index >= unasked_ : entry >= older_entries_) return;
  record({}, peek());
  if (!index) give_up();
}

void Replayer::record(Question question, uint64_t answer) {
  asked_.push_back({question, answer});
  if (asked_.size() == kMaxQuestions) give_up();
}

/// With a `shift` of 1, it is the first word of a link, whose lowest bit is set.
Replayer::Word Replayer::tree_word(Ref tree, uint8_t shift) {
  const auto index = static_cast<uint32_t>(tree);
  if (index < values_[kBase]) return {shift, index_of(index), shift};
  return {((index - values_[kBase]) << shift) + shift, kBase, shift};
}

uint32_t Replayer::write_script(const LoneTask& lone) {
  const forest::Forest& forest = session_.forest;
  const auto entries = chart_.stack().slice(unasked_, chart_.stack().size() - unasked_);
  const auto is_barrier = [&](const StackEntry& entry) { return states_.is_barrier(entry.site); };
  const auto record_words = static_cast<uint32_t>(forest.size() - values_[kBase]);
  if (record_words > kMaxRecordWords || std::ranges::any_of(entries, is_barrier)) return kNoScript;

  Script script = {static_cast<uint32_t>(words_.size()), record_words,
                   static_cast<uint32_t>(entries.size()), lone.state, false};
  [[maybe_unused]] const uint8_t answered = value_count_;
  const auto position_word = [&](Position position) { return Word{0, index_of(position)}; };
  while (words_.size() < script.first_word + record_words) {
    const Ref record{static_cast<uint32_t>(values_[kBase] + words_.size() - script.first_word)};
    if (forest.is_link(record)) {
      const forest::Link& link = forest.link(record);
      script.packs |= link.alt() != forest::kNone;
      words_.append(
          std::array{tree_word(link.alt(), 1), tree_word(link.prev), tree_word(link.child)});
    } else {
      const forest::Node& node = forest.node(record);
      words_.append(std::array{Word{node.tagged_symbol}, tree_word(node.prev),
                               position_word(node.start), position_word(node.end),
                               tree_word(node.kids)});
    }
  }
  for (const StackEntry& entry : entries) {
    words_.append(std::array{Word{entry.site}, position_word(entry.origin), tree_word(entry.tree)});
  }
  words_.append(std::array{tree_word(lone.tree), position_word(lone.position)});
  assert(value_count_ == answered);  // Or a replay would not know the value.
  scripts_.push_back(script);
  return static_cast<uint32_t>(scripts_.size() - 1);
}

void Replayer::conclude(uint32_t script) {
  recording_ = false;
  outcomes_.add(root_, asked_, script);
}

}  // namespace sevm::vm
