// Which terminals can match at one place.
//
// Two terminals are kept apart by their first bytes, by the longest-match rule, or by an automaton
// for just those two in which no text is matched by both.
#pragma once

#include <bitset>
#include <map>
#include <optional>

#include "opt/dfa.h"

namespace sevm::peg {

/// A set of bytes, which may also hold opt::kEndOfInput.
using Bytes = std::bitset<opt::Dfa::kSymbols>;

class Terminals {
 public:
  /// A terminal in the lookahead set of one arm of a choice.
  struct Start {
    opt::TerminalId terminal;
    size_t arm = 0;
  };
  using Clash = std::pair<Start, Start>;

  Terminals(const opt::Program& program, const opt::TerminalSets& sets, Budget& budget);

  /// What can stand, after layout, where a terminal of `set` matches.
  const Bytes& first_bytes(opt::SetId set);
  /// Whether the scanner is not needed for `terminal`: it is a literal or a class, with no rival.
  bool is_plain(opt::TerminalId terminal) const;
  /// Whether `terminal` is plain and matches one byte, so that its first bytes decide it.
  bool is_one_byte(opt::TerminalId terminal) const;

  /// Terminals of two different arms that may match at one place, if there are any.
  std::optional<Clash> find_clash(std::span<const opt::SetId> arms);

 private:
  using Chunk = opt::TerminalSets::Chunk;
  /// The terminals with one chunk index. Work by chunks keeps thousands of large sets cheap.
  struct Group {
    uint32_t literals = 0;
    uint32_t related = 0;  // A literal that starts with another, or the other.
    uint32_t latest = 0;   // The bits that were last asked about,
    Bytes first;           // and their first bytes.
  };

  const Bytes& first_bytes(Chunk chunk);
  const Bytes& first_bytes(opt::TerminalId terminal);
  Bytes find_first_bytes(opt::TerminalId terminal);
  void link_prefixes();
  std::vector<uint32_t> repeated_in(std::span<const opt::SetId> sets) const;
  std::optional<Clash> clash_of_literals(std::span<const Start> literals);
  bool overlap(const Start& a, const Start& b);
  bool match_together(opt::TerminalId a, opt::TerminalId b);
  bool competes(opt::TerminalId terminal) const {
    return opt::Version().competes(program_, terminal);
  }

  const opt::Program& program_;
  const opt::TerminalSets& sets_;
  Budget& budget_;
  opt::Dfa dfa_;
  std::vector<std::optional<Bytes>> of_terminal_;
  std::map<uint32_t, Bytes> of_set_;
  std::vector<Group> groups_;
  KeyMap<2> together_;
  /// By literal: the nearest other one that, case aside, it starts with.
  std::vector<opt::TerminalId> prefixes_;
  std::vector<const Start*> starts_;  // By literal, within one choice.
};

}  // namespace sevm::peg
