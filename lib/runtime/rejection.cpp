#include "runtime/rejection.h"

#include <fmt/core.h>

#include <algorithm>

#include "mir/rule_table.h"
#include "runtime/expected.h"
#include "runtime/operands.h"
#include "support/encoding.h"
#include "support/sorted.h"
#include "support/utf8.h"

namespace sevm::runtime {
namespace {

using opt::Program;
using opt::Terminal;
using opt::TerminalId;
using opt::Transition;

constexpr Position kLongestFound = 40;

/// The first ill-formed byte from `place` to the end of its line: a token that fails at `place`
/// may well have failed because of it.
std::optional<Position> ill_formed_near(const Session& session, Position place) {
  if (session.program().module().bytes) return std::nullopt;
  const std::string_view rest = session.input.substr(place);
  const std::optional<Position> bad = find_ill_formed(rest.substr(0, rest.find_first_of("\r\n")));
  return bad ? std::optional(place + *bad) : std::nullopt;
}

/// Reports from further and further back, until some terminal was wanted. That takes more than
/// one run only if the last task died of a condition.
void find_failures(Session& session, Engine& engine, std::string_view input, Position reached) {
  // A token that matches nothing takes the layout before it, so tasks from there want the same
  // place.
  constexpr Position kLongestLayout = 256;
  session.start(input, session.building);
  const Position place = session.scanner.skip_layout(reached);
  Position first = reached - std::min(reached, kLongestLayout);
  while (first < reached && session.scanner.skip_layout(first) != place) ++first;
  reached = first;
  for (uint64_t back = 0;; back = 16 * back + 256) {
    const Position from = back < reached ? static_cast<Position>(reached - back) : 0;
    session.start(input, session.building, from);
    engine.run();
    if (!session.failures.wanted().empty() || from == 0) return;
  }
}

class Explainer {
 public:
  Explainer(Session& session, Engine& engine, std::string_view file)
      : session_(session),
        engine_(engine),
        file_(file),
        input_(session.input),
        bytes_(session.program().module().bytes),
        place_(session.failures.wanted().empty()
                   ? session.scanner.skip_layout(session.failures.reached())
                   : session.failures.place()),
        winner_(longest_competitor()) {}

  Diagnostic explain() {
    std::string found = text_at(place_, winner_.end);
    std::string message =
        session_.failures.wanted().empty()
            ? fmt::format("no rule goes on here, at {}", found)
            : fmt::format("expected {}, found {}", expected_phrase(session_), found);
    const Position length = std::clamp<Position>(winner_.end - place_, 1, kLongestFound);
    diagnostic_ =
        diagnostic_at(Severity::Error, file_, input_, place_, length, std::move(message), bytes_);
    diagnostic_.expected = expected_terminals(session_);
    diagnostic_.found = std::move(found);

    note_encoding();
    if (note_bad_extension() || note_failed_condition()) return std::move(diagnostic_);
    note_competition();
    note_unfinished_token();
    note_rule();
    return std::move(diagnostic_);
  }

 private:
  struct Context {
    mir::RuleId rule;
    Position start = 0;
  };

  const Program& program() const { return session_.program(); }
  bool competes(TerminalId terminal) const {
    return session_.versions[kBaseVersion].competes(program(), terminal);
  }

  std::string where(Position offset) const {
    session_.budget.tick(offset / 64);
    const LineColumn at = diagnostic_at(Severity::Error, file_, input_, offset, 1, {}, bytes_).at;
    return fmt::format("{}:{}", at.line, at.column);
  }

  /// The text from `start` to `end`, or at least one character, as a message shows it.
  std::string text_at(Position start, Position end) const {
    if (start == input_.size()) return "end of input";
    const uint32_t first = read_character(input_, start, bytes_).length;
    if (first == 0)
      return fmt::format("ill-formed UTF-8 (byte 0x{:02X})", static_cast<uint8_t>(input_[start]));
    Position length = std::clamp<Position>(end - start, first, kLongestFound);
    while (!bytes_ && start + length < end && is_continuation_byte(input_[start + length]))
      --length;
    return quote(input_.substr(start, length)) + (start + length < end ? "..." : "");
  }

  Token longest_competitor() {
    for (TerminalId terminal(0); terminal < program().terminal_count(); ++terminal.value) {
      if (!competes(terminal)) continue;
      const opt::SetId set = session_.versions.sets().single(terminal);
      return session_.scanner.scan_at(session_.scanner.mode(kBaseVersion, set), place_);
    }
    return {opt::Kinds::kNothing, place_, place_};
  }

  std::vector<TerminalId> wanted_terminals() const {
    std::vector<TerminalId> terminals;
    for (const Failures::Wanted& wanted : session_.failures.wanted()) {
      const opt::Slot& slot = program()[wanted.slot];
      if (slot.kind == opt::SlotKind::Terminal) terminals.push_back(slot.terminal());
    }
    sort_unique(terminals);
    return terminals;
  }

  ModeId alone(TerminalId terminal) {
    const uint32_t player = opt::Dfa::player(terminal, false);
    return session_.scanner.dfa().mode({&player, 1});
  }

  void note_encoding() {
    if (const std::string wide = bytes_ ? "" : encoding_by_nuls(input_); !wide.empty()) {
      diagnostic_.notes.push_back(
          fmt::format("the file looks like {} without a byte-order mark", wide));
      diagnostic_.help = "if it is, say so with --encoding " + wide;
      return;
    }
    const std::optional<Position> ill_formed = ill_formed_near(session_, place_);
    if (!ill_formed) return;
    if (ill_formed != place_)
      diagnostic_.notes.push_back("there is ill-formed UTF-8 at " + where(*ill_formed));
    diagnostic_.help = "if the file is in another encoding, name it with --encoding";
  }

  /// These two are true if the parse went on past the place, so that what stands there is not at
  /// fault.
  bool note_bad_extension() {
    const BadExtension& bad = session_.evaluator.bad_extension();
    if (bad.diagnostic == nullptr) return false;
    diagnostic_.notes.push_back(
        fmt::format("the grammar text at {} does not compile: {}: {}", where(bad.start),
                    where(bad.start + bad.diagnostic->offset), bad.diagnostic->message));
    return bad.start >= place_;
  }

  bool note_failed_condition() {
    const Position furthest = session_.scanner.skip_layout(session_.failures.reached());
    if (furthest <= place_) return false;
    diagnostic_.notes.push_back(fmt::format(
        "the parse went on to {}, where a condition or a lookahead ended it", where(furthest)));
    return true;
  }

  /// A terminal that was wanted is there, but lost the longest match.
  void note_competition() {
    std::string shorter;
    for (const TerminalId terminal : wanted_terminals()) {
      if (!competes(terminal)) continue;
      const Token own = session_.scanner.scan_at(alone(terminal), place_);
      if (own.end == place_) continue;
      if (own.end == winner_.end) {
        diagnostic_.notes.push_back(fmt::format("{} is a reserved word, so it does not match {}",
                                                diagnostic_.found, describe(program(), terminal)));
        return;
      }
      shorter = std::max(shorter, text_at(place_, own.end));
    }
    if (shorter.empty()) return;
    diagnostic_.notes.push_back(fmt::format(
        "{} is not taken on its own, because {} is a longer match", shorter, diagnostic_.found));
  }

  /// How far a terminal reads from the place before it fails, and whether that is known exactly.
  std::pair<Position, bool> progress(TerminalId terminal) {
    opt::Dfa& dfa = session_.scanner.dfa();
    opt::DfaStateId state = dfa.start(alone(terminal));
    for (Position at = place_;; ++at) {
      session_.budget.tick();
      const Transition next =
          dfa.next(state, at < input_.size() ? static_cast<uint8_t>(input_[at]) : opt::kEndOfInput);
      if (next.has(Transition::kAccepts) && at > place_) return {place_, true};
      if (next.has(Transition::kFinal)) return {at, !next.has(Transition::kUnsure)};
      state = next.state();
    }
  }

  /// A string or a comment that starts here goes wrong further on.
  void note_unfinished_token() {
    std::vector<TerminalId> candidates = wanted_terminals();
    if (program().module().layout.valid()) candidates.push_back(Program::kLayout);
    std::pair<Position, bool> furthest = {std::max(winner_.end, place_ + 1), true};
    std::string name;
    for (const TerminalId terminal : candidates) {
      const bool layout = terminal == Program::kLayout;
      if (!layout && program()[terminal].kind != Terminal::Kind::Token) continue;
      const auto reached = progress(terminal);
      // One byte is enough for a token, such as a lone quote, but says little about a comment.
      const bool lone =
          !layout && name.empty() && winner_.end == place_ && reached.first == place_ + 1;
      if (reached.first <= furthest.first && !lone &&
          !(layout && reached.first == input_.size() && reached.first > place_ + 1))
        continue;
      furthest = reached;
      name = layout ? "comment" : describe(program(), terminal);
    }
    if (name.empty()) return;
    auto [stop, exact] = furthest;
    while (!bytes_ && stop > place_ && stop < input_.size() && is_continuation_byte(input_[stop]))
      --stop;
    diagnostic_.notes.push_back(
        exact && stop < input_.size()
            ? fmt::format("the {} that starts here is unfinished: it cannot go on with {} at {}",
                          name, text_at(stop, stop), where(stop))
            : fmt::format("the {} that starts here is unfinished{}", name,
                          exact ? " at the end of the input" : ""));
  }

  /// Of the rules that wanted a terminal which `suits`, the one that began last.
  template <class Suits>
  Context innermost(const Suits& suits) {
    Context best;
    for (const Failures::Wanted& wanted : session_.failures.wanted()) {
      const opt::Slot& slot = program()[wanted.slot];
      if (!slot.rule.valid() || !mir::is_named(program().module()[slot.rule])) continue;
      session_.budget.tick();
      const Position start = session_.scanner.skip_layout(wanted.origin);
      const bool later = !best.rule.valid() || start > best.start ||
                         (start == best.start && slot.rule < best.rule);
      if (later && suits(wanted.slot, start)) best = {slot.rule, start};
    }
    return best;
  }

  /// Where only rules that start at the place wanted anything, as after `1 +`, their caller is the
  /// rule that took the literal before it. The engine says which, given the input up to that
  /// literal.
  Context taker_of_last_literal() {
    Position end = 0;
    for (const Failures::Wanted& wanted : session_.failures.wanted())
      end = std::max(end, wanted.origin);
    TerminalId last;
    size_t length = 0;
    for (TerminalId id(0); id < program().terminal_count(); ++id.value) {
      if (program()[id].kind != Terminal::Kind::Literal) continue;
      const opt::Pattern& literal = program().pattern(id);
      if (literal.text.size() <= length || literal.text.size() > end) continue;
      if (!std::ranges::equal(input_.substr(end - literal.text.size(), literal.text.size()),
                              literal.text, {}, [&](char byte) { return literal.fold(byte); }))
        continue;
      last = id;
      length = literal.text.size();
    }
    if (!last.valid()) return {};
    const std::string_view before = input_.substr(0, end - length);
    end = static_cast<Position>(before.size());
    while (end > 0 && session_.scanner.is_blank(static_cast<uint8_t>(before[end - 1]))) --end;
    find_failures(session_, engine_, before, end);
    if (session_.failures.place() != before.size()) return {};
    const opt::Lookahead& lookahead = session_.versions.lookahead(kBaseVersion);
    return innermost([&](opt::SlotId id, Position /*start*/) {
      const opt::Slot& slot = program()[id];
      if (slot.kind != opt::SlotKind::Terminal || slot.terminal() != last) return false;
      return program().module()[slot.rule].extension.valid() || !lookahead.nullable()(slot.next);
    });
  }

  /// It comes last, since it may run the engine again.
  void note_rule() {
    LeftOperands operands(program(), session_.budget);
    Context context = innermost([&](opt::SlotId slot, Position start) {
      return start < place_ && !operands.before(slot).valid();
    });
    if (!context.rule.valid()) context = taker_of_last_literal();
    if (!context.rule.valid()) return;
    diagnostic_.notes.push_back(fmt::format("while parsing {}, which began at {}",
                                            program().module()[context.rule].name,
                                            where(context.start)));
  }

  Session& session_;
  Engine& engine_;
  std::string_view file_;
  std::string_view input_;
  bool bytes_;
  Position place_;
  Token winner_;  // Of the longest match at the place.
  Diagnostic diagnostic_;
};

}  // namespace

Diagnostic diagnose(Session& session, Engine& engine, std::string_view file) {
  find_failures(session, engine, session.input, session.failures.reached());
  return Explainer(session, engine, file).explain();
}

}  // namespace sevm::runtime
