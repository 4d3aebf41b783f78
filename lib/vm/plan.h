// What the JIT is asked to compile: plain data, with its own numbering of kinds, states and sites.
//
// Each state has a *row*: its jump table, with a cell for each kind. A cell names a *chain*: all
// the steps that are certain to follow from that state on that kind, which become one piece of
// straight code. A chain ends by jumping through another row, directly or by way of the scanner.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "vm/step.h"

namespace sevm::vm {

using ByteSet = std::bitset<256>;

struct ScanEdge {
  enum class To : uint8_t { Interpreter, State, Kind };
  To to = To::Interpreter;
  bool accepts = false;
  uint32_t target = 0;
  auto operator<=>(const ScanEdge&) const = default;
};

struct ScanState {
  std::array<ScanEdge, 256> edges;
  bool layout = false;  ///< It reads layout: a final edge has the target 1 if some matched, or 0.
};

/// A part of the scanner's automaton that reads a whole word and then tells which keyword it is.
/// Native code measures the word with one vector, and looks it up in a perfect hash table.
struct Words {
  static constexpr size_t kLongest = 31;
  static constexpr size_t kMaxKeywords = 1000;

  ByteSet first;
  ByteSet rest;
  ByteSet terminators;  ///< After which the kind depends on the word alone.
  uint32_t plain_kind = 0;
  std::vector<std::pair<std::string, uint32_t>> keywords;
  uint64_t multiplier = 0;
  unsigned hash_bits = 0;

  /// Made of the length, the first eight bytes, the last byte and the middle one.
  static uint64_t key(std::string_view word);
  bool operator==(const Words&) const = default;
  size_t slot(std::string_view word) const { return key(word) * multiplier >> (64 - hash_bits); }
};

struct ScanMode {
  uint32_t start = 0;
  std::optional<uint32_t> words;
};

/// Bytes that are each a whole token, and that a state shifts only to come back to itself: the loop
/// of a scannerless rule such as `r"^\""*`. Native code takes a run of them at once.
struct Span {
  ByteSet bytes;
  uint32_t mode = 0;  ///< That is scanned after the run.
  bool operator==(const Span&) const = default;
};

struct Chain {
  struct Link {
    Action action = Action::Fail;
    uint32_t operand = 0;  ///< A site, or a symbol.
    uint32_t frame = 0;    ///< That a Call or a Corner sets.
    auto operator<=>(const Link&) const = default;
  };
  enum class End : uint8_t {
    Scan,      ///< Runs `scanner`, then jumps through the row of state `target`.
    Dispatch,  ///< Jumps through that row.
    Resume,    ///< Jumps through the row that the top of the stack gives for rule `target`.
  };

  std::vector<Link> links;
  End end = End::Dispatch;
  uint32_t target = 0;
  uint32_t scanner = 0;  ///< A mode, or a span if `spans`.
  bool spans = false;
  auto operator<=>(const Chain&) const = default;
};

/// What is needed to run the code, apart from the code. Each list gives, by the plan's number, the
/// key under which any parser can intern the same thing.
struct Manifest {
  static constexpr uint32_t kNone = UINT32_MAX;

  std::vector<std::vector<uint32_t>> kinds;
  std::vector<std::vector<uint32_t>> modes;
  std::vector<std::vector<uint32_t>> states;
  std::vector<std::vector<uint32_t>> sites;
  std::vector<uint32_t> rules;
  std::vector<uint32_t> state_modes;  ///< By state; kNone if no chain scans for it.
  std::vector<uint32_t> cells;        ///< By state and kind: a chain, or kNone.
  std::vector<uint32_t> resumes;      ///< By site and rule: a state, or kNone.

  /// After the states' rows comes one for each rule, for a reduction that has no state here; and
  /// one for each mode, to scan a token and no more.
  size_t row_count() const { return mode_row(modes.size()); }
  size_t mode_row(size_t mode) const { return states.size() + rules.size() + mode; }
};

struct Plan {
  bool building = false;
  bool compact_forest = true;
  bool frames = false;
  bool vectors = true;
  bool inline_scanner = true;
  std::vector<Chain> chains;
  std::vector<ScanMode> modes;
  std::vector<ScanState> scan_states;
  std::vector<Words> words;
  std::vector<Span> spans;
  ByteSet blanks;
  ByteSet layout_leads;  ///< The other bytes that can start layout,
  uint32_t layout = 0;   ///< and the state that they start from.
  Manifest manifest;
};

inline uint64_t Words::key(std::string_view word) {
  uint64_t head = 0;
  for (const char byte : word.substr(0, 8))
    head = head >> 8 | uint64_t{static_cast<uint8_t>(byte)} << 56;
  const auto byte = [&](size_t at) { return uint64_t{static_cast<uint8_t>(word[at])}; };
  return (head >> 20 | head << 44) + word.size() + (byte(word.size() - 1) << 5) +
         (byte(word.size() / 2) << 12);
}

}  // namespace sevm::vm
