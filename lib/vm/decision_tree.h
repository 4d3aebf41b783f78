// Remembers outcomes by the answers that led to them. Whatever works an outcome out learns about
// the parse only by asking *questions*, so the same answers give the same outcome, and finding it
// again costs one step for each question.
#pragma once

#include <optional>
#include <span>

#include "support/key_map.h"

namespace sevm::vm {

template <class Question>
class DecisionTree {
 public:
  struct Asked {
    Question question;
    uint64_t answer;
  };

  explicit DecisionTree(Budget& budget) : nodes_(budget), roots_(budget), edges_(budget) {
    clear();
  }

  /// The outcome that the answers of `answer(question)` lead to from `root`, if there is one yet.
  template <class Answer>
  std::optional<uint32_t> find(uint32_t root, const Answer& answer) {
    for (uint32_t at = root < roots_.size() ? roots_[root] : kNone; at != kNone;) {
      Node& node = nodes_[at];
      if (node.is_outcome) return node.next;
      const uint64_t given = answer(node.question);
      if (given != node.latest) {
        const uint32_t* next = edges_.find(edge(at, given));
        if (next == nullptr) break;
        node.latest = given;
        node.next = *next;
      }
      at = node.next;
    }
    return std::nullopt;
  }

  /// Adds nothing if the same answers have led to another question before.
  void add(uint32_t root, std::span<const Asked> path, uint32_t outcome) {
    if (root >= roots_.size()) roots_.resize(root + 1);
    uint32_t* way = &roots_[root];
    for (const auto& [question, answer] : path) {
      if (*way == kNone) *way = add(Node{.question = question});
      const uint32_t at = *way;
      if (nodes_[at].is_outcome || nodes_[at].question != question) return;
      way = &edges_.insert(edge(at, answer)).value;
    }
    if (*way == kNone) *way = add(Node{.next = outcome, .is_outcome = true});
  }

  bool is_full() const { return nodes_.size() > kMaxNodes; }
  void clear() {
    nodes_.resize(kNone + 1);
    roots_.clear();
    edges_.clear();
  }

 private:
  static constexpr uint32_t kNone = 0;
  static constexpr size_t kMaxNodes = 1 << 16;

  struct Node {
    uint64_t latest = UINT64_MAX;  // The last answer that led on,
    uint32_t next = kNone;         // and where to; or the outcome.
    bool is_outcome = false;
    Question question;
  };

  static KeyMap<3>::Key edge(uint32_t from, uint64_t answer) {
    return {from, static_cast<uint32_t>(answer), static_cast<uint32_t>(answer >> 32)};
  }
  uint32_t add(const Node& node) {
    nodes_.push_back(node);
    return static_cast<uint32_t>(nodes_.size() - 1);
  }

  Buffer<Node> nodes_;
  Buffer<uint32_t> roots_;
  KeyMap<3> edges_;
};

}  // namespace sevm::vm
