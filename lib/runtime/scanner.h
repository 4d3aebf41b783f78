// Skips layout and matches terminals, for every engine. Terminals never touch a chart.
//
// The work is done by the DFA, with vector loops for its self-loops. Only where the DFA is unsure
// of a token that is not regular does the scanner ask the oracle about that token.
#pragma once

#include <optional>
#include <string_view>

#include "opt/dfa.h"
#include "opt/options.h"
#include "runtime/run_set.h"
#include "runtime/versions.h"

namespace sevm::runtime {

using opt::KindId;
using opt::ModeId;

class Oracle;

/// What stands at one place.
struct Token {
  KindId kind;
  Position before = 0;  ///< Only layout lies between this and its start.
  Position end = 0;     ///< Of the kind's first group.
};

class Scanner {
 public:
  Scanner(Versions& versions, Oracle& oracle, const opt::Options& options, Budget& budget);

  void set_input(std::string_view input);
  /// Must follow each growth of the program.
  void update_program() { dfa_.set_program(versions_.program()); }

  /// A mode that scans for at least `terminals`.
  ModeId mode(VersionId id, opt::SetId terminals);
  ModeId layout_mode() const { return layout_mode_; }

  /// Where the terminal after `position` starts.
  Position skip_layout(Position position) {
    for (const Position limit = std::min(size_, position + kFewBlanks); position < limit;
         ++position) {
      const Lead lead = leads_[text_[position]];
      if (lead == Lead::Terminal) return position;
      if (lead != Lead::Blank) break;
    }
    return position < size_ ? skip_other_layout(position) : position;
  }
  Token scan(ModeId mode, Position position) { return scan_at(mode, skip_layout(position)); }
  /// The same, where layout has been skipped.
  Token scan_at(ModeId mode, Position start);

  Position end_of_group(const Token& token, uint32_t group) {
    if (group == 0) return token.end;
    return end_of(kinds().first_of_group(token.kind, group), skip_layout(token.before));
  }
  /// The end of one terminal after `position`, if it matches there.
  std::optional<Position> match(VersionId version, opt::TerminalId terminal, Position position);

  /// How far native code, which remembers nothing, may read from `position`: not far, within a
  /// stretch that a long scan has read already.
  Position native_limit(Position position, Position wanted) const {
    return std::min(position < long_scans_end_ ? std::min(wanted, position + kMilestone) : wanted,
                    size_);
  }

  opt::Dfa& dfa() { return dfa_; }
  const opt::Kinds& kinds() const { return dfa_.kinds(); }
  /// Whether layout that starts with `byte` can be skipped one byte at a time.
  bool is_blank(uint8_t byte) { return classify(byte) == Lead::Blank; }
  bool may_start_layout(uint8_t byte) { return classify(byte) != Lead::Terminal; }

 private:
  static constexpr Position kMilestone = 256;
  static constexpr Position kFewBlanks = 128;

  enum class Lead : uint8_t { Terminal, Blank, Layout, Unknown };
  struct Run {
    RunSet set;
    opt::Transition loop;  // That each byte of the set takes.
    uint32_t epoch = UINT32_MAX;
  };
  struct Outcome {
    opt::Transition last;
    Position end;
  };

  Lead classify(uint8_t byte);
  bool is_run_of_blanks(opt::DfaStateId first);
  Position skip_other_layout(Position position);
  Outcome run(ModeId mode, Position start);
  void find_run(opt::Transition loop);
  Position skip_loop(opt::Transition loop, Position at, Position limit);
  Outcome run_to(Position limit, opt::DfaStateId state, Position at, Position end);
  Outcome run_far(Outcome outcome, Position at);
  ModeId alone(opt::TerminalId terminal);
  Position end_of(opt::TerminalId terminal, Position start);
  Token settle(ModeId mode, KindId partial, Position start);

  Versions& versions_;
  Oracle& oracle_;
  Budget& budget_;
  opt::Dfa dfa_;
  size_t many_literals_;
  RunSkipper skip_run_;
  ModeId layout_mode_;
  std::array<Lead, 256> leads_{};
  Buffer<Run> runs_;  // By DFA state.
  KeyMap<2> modes_;
  KeyMap<4> wide_modes_;
  KeyMap<2> terminal_modes_;
  KeyMap<2> long_scans_;  // By state and milestone, into `long_outcomes_`.
  Buffer<Outcome> long_outcomes_;
  Position long_scans_end_ = 0;
  uint32_t long_scans_epoch_ = 0;
  const uint8_t* text_ = nullptr;
  Position size_ = 0;
  /// Recent skips of more than a few blanks, so that engines may ask again for nothing.
  std::array<std::pair<Position, Position>, 31> skips_;
  struct {
    ModeId mode;
    Position position = 0;
    Token token;
  } last_match_;
  std::vector<uint32_t> players_;
  std::vector<std::pair<Position, uint32_t>> ends_;
  std::vector<uint32_t> kind_;
};

}  // namespace sevm::runtime
