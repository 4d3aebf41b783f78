// Repeats an *episode* of general mode, from a fork until one task is left, without running it.
//
// A local ambiguity, such as C's `a * b;`, comes up again and again. What the scheduler does there
// depends only on the kinds of the next few tokens, on the top few sites of the stack, and on which
// of their positions and trees are equal. So the first episode with those answers is recorded as a
// *script*: its records of the forest and its entries of the stack, with each position or tree
// named by where it came from. A later one only fills the script in.
//
// That holds while all tasks take the same tokens, none has a frame or takes a dynamic step,
// and the episode neither leaves a barrier nor passes one.
#pragma once

#include "vm/chart.h"
#include "vm/decision_tree.h"
#include "vm/native_runner.h"

namespace sevm::vm {

class Replayer {
 public:
  Replayer(runtime::Session& session, const States& states, Chart& chart, NativeRunner& native);

  /// Takes `lone` to the end of its episode, if that is known. If not, it may start to record.
  bool replay(LoneTask& lone);
  uint64_t replays() const { return replays_; }

  // The scheduler reports its episode through these.
  void note_task(EntryId entry) {
    if (recording_) peek_down_to(entry);
  }
  void note_scan(ModeId mode, Position position, const runtime::Token& token) {
    if (recording_) record({mode, index_of(position)}, scanned(token));
  }
  /// The episode does something that a script cannot say, or is the last.
  void give_up() {
    if (recording_) conclude(kNoScript);
  }
  /// `lone` is the task that is left, and the chart is a stack again.
  void note_end(const LoneTask& lone) {
    if (recording_) conclude(write_script(lone));
  }

 private:
  static constexpr size_t kMaxQuestions = 32;
  static constexpr uint32_t kNoScript = UINT32_MAX;
  /// The first of `values_`: where the episode's records start, and then forest::kNone and kEmpty.
  enum Value : uint8_t { kBase, kZero, kOne, kFirstAsked };

  /// A scan in `mode` after one of `values_`; without a mode, the next entry down the stack.
  struct Question {
    ModeId mode;
    uint8_t after = 0;
    bool operator==(const Question& other) const {
      return mode == other.mode && after == other.after;
    }
  };
  struct Word {
    uint32_t constant = 0;
    uint8_t value = kZero;  // Is shifted left, and added.
    uint8_t shift = 0;
  };
  /// Its words are the records; three for each entry; and the task's tree and position.
  struct Script {
    uint32_t first_word;
    uint32_t record_words;
    uint32_t entries;  // That replace those that were asked about.
    StateId state;
    bool packs;
  };

  uint32_t begin(const LoneTask& lone);
  uint8_t index_of(uint32_t value);
  uint64_t scanned(const runtime::Token& token);
  uint64_t peek();
  void run(const Script& script, LoneTask& lone);

  void peek_down_to(EntryId entry);
  void record(Question question, uint64_t answer);
  Word tree_word(forest::Ref tree, uint8_t shift = 0);
  uint32_t write_script(const LoneTask& lone);
  void conclude(uint32_t script);

  runtime::Session& session_;
  const States& states_;
  Chart& chart_;
  NativeRunner& native_;
  DecisionTree<Question> outcomes_;
  Buffer<Script> scripts_;
  Buffer<Word> words_;
  uint64_t replays_ = 0;
  uint64_t recordings_ = 0;

  // For one episode.
  bool recording_ = false;
  uint32_t root_ = 0;
  std::array<uint32_t, kFirstAsked + 2 * (kMaxQuestions + 2)> values_{};  // Each once.
  uint8_t value_count_ = 0;
  size_t unasked_ = 0;  // The size of the stack, less the entries that were asked about.
  size_t older_entries_ = 0;
  Buffer<DecisionTree<Question>::Asked> asked_;
};

}  // namespace sevm::vm
