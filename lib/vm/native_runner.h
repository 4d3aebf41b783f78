// Moves the lone task into native code and back.
//
// Code comes in *units*. The first is shared by all parsers of a grammar, and covers what can be
// reached from the goal. The second is this parser's own, for the cells that it has missed: those
// of an extension, or past the planner's budget. It is made anew as more turn up. A unit numbers
// states, kinds and sites in its own way and the runner translates, so a unit can be taken up in
// the middle of a parse.
#pragma once

#include <future>

#include "vm/native_code.h"
#include "vm/planner.h"

namespace sevm::vm {

using FutureCode = std::shared_future<std::shared_ptr<const NativeCode>>;

inline bool is_ready(const FutureCode& code) {
  return code.valid() && code.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
}

/// Where native code comes from. It decides when code is worth making, and whether to wait for it.
class CodeSource {
 public:
  virtual ~CodeSource() = default;
  /// The first unit, if it is there after so many interpreted steps.
  virtual std::shared_ptr<const NativeCode> shared_unit(uint64_t interpreted_steps) = 0;
  /// How many steps that native code could take are interpreted before a further unit is made.
  virtual uint64_t patience() const = 0;
  /// The parse does not wait for this.
  virtual FutureCode compile(Plan plan) = 0;
  /// The code, or null if there is none, or none yet.
  virtual std::shared_ptr<const NativeCode> take(const FutureCode& code) = 0;
};

class NativeRunner {
 public:
  NativeRunner(runtime::Session& session, Automaton& automaton, Stack& stack, CodeSource* source);

  /// Takes up any code that is ready, and asks for more if that would pay.
  void tier_up(uint64_t interpreted_steps);
  bool has_code() const { return !units_.empty(); }

  /// Runs `task` as far as native code goes, reading nothing from `stop` on. True if it ends before
  /// a step on `token`, and false if it ends before a scan.
  bool run(Position stop, LoneTask& task, runtime::Token& token);

  /// The interpreter takes a step that native code could.
  void note_miss(Cell cell);

  /// What Scanner::scan gives, by native code if there is any for it.
  runtime::Token scan(ModeId mode, Position position) {
    for (const Unit& unit : units_) {
      if (mode < unit.scanners.size() && unit.scanners[mode] != nullptr)
        return scan_in(unit, mode, position);
    }
    return session_.scanner.scan(mode, position);
  }

  void count(runtime::Counters& counters) const;

 private:
  struct Unit {
    std::shared_ptr<const NativeCode> code;
    std::vector<StateId> states;  // The parser's number for each of the plan's.
    std::vector<KindId> kinds;
    std::vector<uint32_t> sites;
    std::vector<uint32_t> plan_kinds;  // And back.
    std::vector<const Row*> site_rows;
    std::vector<Row> rows;      // By state; null if it has none.
    std::vector<Row> scanners;  // By mode.

    /// The row of `state`, if it has a chain for `kind`.
    Row row_for(StateId state, KindId kind) const;
  };

  void adopt(std::shared_ptr<const NativeCode> code);
  bool enter(Unit& unit, Registers& registers, LoneTask& task, runtime::Token& token);
  runtime::Token scan_in(const Unit& unit, ModeId mode, Position position);

  runtime::Session& session_;
  Automaton& automaton_;
  States& states_;
  Stack& stack_;
  CodeSource* source_;
  std::vector<Unit> units_;
  Registers scan_registers_{};
  FutureCode coming_;
  KeyMap<2> missed_;
  Buffer<Cell> missed_cells_;
  uint64_t misses_ = 0;
  uint64_t adopted_ = 0;
  uint64_t entries_ = 0;
  uint64_t bytes_ = 0;
};

}  // namespace sevm::vm
