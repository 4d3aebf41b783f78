#include "runtime/scanner.h"

#include <algorithm>

#include "runtime/oracle.h"
#include "support/sorted.h"

namespace sevm::runtime {

using opt::Dfa;
using opt::Kinds;
using opt::Program;
using opt::TerminalId;
using opt::Transition;

Scanner::Scanner(Versions& versions, Oracle& oracle, const opt::Options& options, Budget& budget)
    : versions_(versions),
      oracle_(oracle),
      budget_(budget),
      dfa_(versions.program(), options.state_budget, budget),
      many_literals_(options.state_budget / 100),
      skip_run_(choose_run_skipper(options.has(opt::Feature::Vectors))),
      runs_(budget),
      modes_(budget),
      wide_modes_(budget),
      terminal_modes_(budget),
      long_scans_(budget),
      long_outcomes_(budget) {
  layout_mode_ = alone(Program::kLayout);
  leads_.fill(versions.program().module().layout.valid() ? Lead::Unknown : Lead::Terminal);
}

void Scanner::set_input(std::string_view input) {
  text_ = reinterpret_cast<const uint8_t*>(input.data());
  size_ = static_cast<Position>(input.size());
  skips_.fill({size_, size_});
  last_match_.mode = {};
  long_scans_end_ = 0;
}

// A mode may scan for more than it is asked for, since an engine ignores what it does not want.
// So a set with one competitor gets them all, as it must, and one with very many literals gets all
// the literals. Otherwise thousands of such sets would each have an automaton of their own.
ModeId Scanner::mode(VersionId id, opt::SetId terminals) {
  if (const uint32_t* known = modes_.find({id, terminals})) return ModeId(*known);
  const Program& program = versions_.program();
  const opt::Version& version = versions_[id];
  const auto is_literal = [&](TerminalId terminal) {
    return program[terminal].kind == opt::Terminal::Kind::Literal;
  };
  bool competition = false;
  size_t literals = 0;
  players_.clear();
  versions_.sets().for_each(terminals, [&](TerminalId terminal) {
    if (version.competes(program, terminal)) {
      competition = true;
    } else if (terminal != Program::kAny &&
               (!is_literal(terminal) || ++literals <= many_literals_)) {
      players_.push_back(Dfa::player(terminal, false));
    }
  });
  const bool all_literals = literals > many_literals_;
  if (!competition && !all_literals) {
    return ModeId(modes_.insert({id, terminals}, dfa_.mode(players_)).value);
  }
  std::erase_if(players_, [&](uint32_t player) {
    return all_literals && is_literal(Dfa::terminal_of(player));
  });
  insert_sorted(players_, Dfa::player(Program::kEnd, false));
  // Listing the rest takes time, so it is done once for each such part of a mode.
  const KeyMap<4>::Key part = {id, dfa_.mode(players_), competition, all_literals};
  if (wide_modes_.find(part) == nullptr) {
    budget_.tick(static_cast<int64_t>(program.terminal_count()));
    for (TerminalId terminal(0); terminal < program.terminal_count(); ++terminal.value) {
      const bool competes = version.competes(program, terminal);
      if (competes ? competition : all_literals && is_literal(terminal)) {
        players_.push_back(Dfa::player(terminal, competes));
      }
    }
    std::ranges::sort(players_);
    wide_modes_.insert(part, dfa_.mode(players_));
  }
  return ModeId(modes_.insert({id, terminals}, *wide_modes_.find(part)).value);
}

ModeId Scanner::alone(TerminalId terminal) {
  const uint32_t player = Dfa::player(terminal, false);
  return dfa_.mode({&player, 1});
}

Scanner::Lead Scanner::classify(uint8_t byte) {
  Lead& lead = leads_[byte];
  if (lead != Lead::Unknown) return lead;
  const Transition first = dfa_.explore(dfa_.start(layout_mode_), byte);
  if (first.has(Transition::kFinal)) {
    return lead = first.has(Transition::kUnsure) ? Lead::Layout : Lead::Terminal;
  }
  return lead = is_run_of_blanks(first.state()) ? Lead::Blank : Lead::Layout;
}

/// Whether layout that has reached `first` is whole, and can only go on with bytes that would start
/// such layout themselves. That holds for both `r" \t"` and `r" \t"+`.
bool Scanner::is_run_of_blanks(opt::DfaStateId first) {
  constexpr size_t kMostStates = 4;
  std::vector<opt::DfaStateId> states = {first};
  for (size_t done = 0; done < states.size(); ++done) {
    for (opt::Symbol symbol = 0; symbol < Dfa::kSymbols; ++symbol) {
      const Transition next = dfa_.explore(states[done], symbol);
      if (!next.has(Transition::kAccepts) || next.has(Transition::kUnsure)) return false;
      if (next.has(Transition::kFinal)) continue;
      const Transition afresh = dfa_.explore(dfa_.start(layout_mode_), symbol);
      if (afresh.has(Transition::kFinal) || afresh.state() != first) return false;
      if (std::ranges::count(states, next.state()) == 0) states.push_back(next.state());
      if (states.size() > kMostStates) return false;
    }
  }
  // Where one state goes on and another stops, the next match would start at another place.
  return std::ranges::all_of(states, [&](opt::DfaStateId state) {
    for (opt::Symbol symbol = 0; symbol < Dfa::kSymbols; ++symbol) {
      const auto ends = [&](auto from) {
        return dfa_.explore(from, symbol).has(Transition::kFinal);
      };
      if (ends(state) != ends(first)) return false;
    }
    return true;
  });
}

Position Scanner::skip_other_layout(Position position) {
  std::pair<Position, Position>& recent = skips_[position % skips_.size()];
  if (position == recent.first) return recent.second;
  const Position from = position;
  while (position < size_ && may_start_layout(text_[position])) {
    const Position end =
        is_blank(text_[position]) ? position + 1 : scan_at(layout_mode_, position).end;
    if (end == position) break;
    position = end;
    budget_.tick();
  }
  recent = {from, position};
  return position;
}

[[gnu::noinline]] void Scanner::find_run(Transition loop) {
  Run run{.loop = loop, .epoch = dfa_.epoch()};
  for (uint8_t byte = 0; byte < 128; ++byte) {
    if (dfa_.explore(loop.state(), byte) == loop) run.set.add(byte);
  }
  runs_.resize(dfa_.state_count());
  runs_[loop.state()] = run;
}

/// Takes a self-loop, and returns the offset after the run of bytes that take it too.
inline Position Scanner::skip_loop(Transition loop, Position at, Position limit) {
  if (loop.state() >= runs_.size() || runs_[loop.state()].epoch != dfa_.epoch()) find_run(loop);
  const Run& run = runs_[loop.state()];
  if (run.loop != loop) return at + 1;
  return static_cast<Position>(skip_run_(run.set, text_ + at + 1, text_ + limit) - text_);
}

/// Reads from `at` up to `limit`. The last transition is not final if it gets that far.
[[gnu::always_inline]] inline Scanner::Outcome Scanner::run_to(Position limit,
                                                               opt::DfaStateId state, Position at,
                                                               Position end) {
  constexpr uint32_t kSpecial = Transition::kFinal | Transition::kLoops | Transition::kUnknown;
  const Transition* table = dfa_.table();
  for (limit = std::min(limit, size_); at < limit; ++at) {
    Transition next = table[state * Dfa::kSymbols + text_[at]];
    if (next.has(kSpecial)) {
      if (next.has(Transition::kUnknown)) [[unlikely]] {
        next = dfa_.next(state, text_[at]);
        table = dfa_.table();
      }
      if (next.has(Transition::kFinal)) return {next, next.has(Transition::kAccepts) ? at : end};
      if (next.has(Transition::kLoops)) {
        at = skip_loop(next, at, limit) - 1;
        table = dfa_.table();
      }
    }
    end = next.has(Transition::kAccepts) ? at : end;
    state = next.state();
  }
  if (at < size_) return {{state, 0}, end};
  const Transition last = dfa_.next(state, opt::kEndOfInput);
  return {last, last.has(Transition::kAccepts) ? at : end};
}

[[gnu::always_inline]] inline Scanner::Outcome Scanner::run(ModeId mode, Position start) {
  const Position milestone = (start + kMilestone / 2) / kMilestone * kMilestone + kMilestone;
  const Outcome outcome = run_to(milestone, dfa_.start(mode), start, start);
  if (outcome.last.has(Transition::kFinal)) [[likely]] {
    return outcome;
  }
  if (start >= long_scans_end_ || long_scans_epoch_ != dfa_.epoch()) {
    long_scans_.clear();
    long_outcomes_.clear();
    long_scans_epoch_ = dfa_.epoch();
  }
  return run_far(outcome, milestone);
}

// Many scans may read the same long stretch: each `/*` of a comment that never ends, say. Those
// that pass a milestone in the same state end the same way, so only the first goes on from there.
Scanner::Outcome Scanner::run_far(Outcome outcome, Position at) {
  const auto index = static_cast<uint32_t>(long_outcomes_.size());
  for (; !outcome.last.has(Transition::kFinal); at += kMilestone) {
    budget_.tick(kMilestone / 8);
    if (long_scans_epoch_ == dfa_.epoch()) {
      const auto [known, fresh] = long_scans_.insert({outcome.last.state(), at}, index);
      if (!fresh) {
        const Outcome rest = long_outcomes_[known];
        outcome = {rest.last, rest.end >= at ? rest.end : outcome.end};
        break;
      }
    }
    outcome = run_to(at + kMilestone, outcome.last.state(), at, outcome.end);
  }
  long_outcomes_.push_back(outcome);
  long_scans_end_ = std::max(long_scans_end_, std::min(at, size_));
  return outcome;
}

Token Scanner::scan_at(ModeId mode, Position start) {
  const auto [last, end] = run(mode, start);
  if (last.has(Transition::kUnsure)) [[unlikely]] {
    return settle(mode, last.kind(), start);
  }
  return {last.kind(), start, end};
}

/// The end of a terminal that matches at `start`, competition aside.
Position Scanner::end_of(TerminalId terminal, Position start) {
  const Program& program = versions_.program();
  if (program[terminal].kind == opt::Terminal::Kind::Literal) {
    return start + static_cast<Position>(program.pattern(terminal).text.size());
  }
  const auto [last, end] = run(alone(terminal), start);
  if (!last.has(Transition::kUnsure)) return end;
  return oracle_.longest(program[terminal].entry, Frames::bare(kBaseVersion), start)
      .value_or(start);
}

/// Completes a kind with the oracle's word on the terminals that the automaton left open.
Token Scanner::settle(ModeId mode, KindId partial, Position start) {
  const auto player_of = [&](TerminalId terminal) {
    const bool competes =
        std::ranges::binary_search(dfa_.players(mode), Dfa::player(terminal, true));
    return Dfa::player(terminal, competes);
  };
  kind_.assign(kinds()[partial].begin(), kinds()[partial].end());
  const auto unsure = std::ranges::find(kind_, Kinds::kUnsure);
  ends_.clear();
  for (auto at = kind_.begin(); at != kind_.end(); ++at) {
    if (*at >= Kinds::kUnsure) continue;
    const TerminalId terminal(*at);
    if (at > unsure) {
      const opt::SlotId entry = versions_.program()[terminal].entry;
      const auto end = oracle_.longest(entry, Frames::bare(kBaseVersion), start);
      if (end) ends_.emplace_back(*end, player_of(terminal));
    } else if (!std::binary_search(unsure + 1, kind_.end(), *at)) {
      ends_.emplace_back(end_of(terminal, start), player_of(terminal));
    }
  }
  std::ranges::sort(ends_, [](auto a, auto b) { return a.first != b.first ? a > b : a < b; });

  kind_.clear();
  bool contested = false;
  for (auto at = ends_.begin(); at != ends_.end();) {
    players_.clear();
    for (const Position end = at->first; at != ends_.end() && at->first == end; ++at) {
      if (!contested || !Dfa::competes(at->second)) players_.push_back(at->second);
    }
    contested |= std::ranges::any_of(players_, Dfa::competes);
    dfa_.drop_losers(players_);
    for (const uint32_t player : players_) kind_.push_back(Dfa::terminal_of(player));
    if (!players_.empty()) kind_.push_back(Kinds::kGroupEnd);
  }
  return {dfa_.kinds().intern(kind_), start, ends_.empty() ? start : ends_[0].first};
}

std::optional<Position> Scanner::match(VersionId version, TerminalId terminal, Position position) {
  const uint32_t* known = terminal_modes_.find({version, terminal});
  const ModeId wanted =
      known != nullptr ? ModeId(*known) : mode(version, versions_.sets().single(terminal));
  if (known == nullptr) terminal_modes_.insert({version, terminal}, wanted);
  if (last_match_.mode != wanted || last_match_.position != position) {
    last_match_ = {wanted, position, scan(wanted, position)};
  }
  const auto group = kinds().group_of(last_match_.token.kind, terminal);
  if (!group) return std::nullopt;
  return end_of_group(last_match_.token, *group);
}

}  // namespace sevm::runtime
