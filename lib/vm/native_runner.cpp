#include "vm/native_runner.h"

namespace sevm::vm {
namespace {

constexpr size_t kMaxUnits = 8;
constexpr size_t kMaxRoots = 20000;
constexpr Position kLongestLoneScan = 1024;

}  // namespace

NativeRunner::NativeRunner(runtime::Session& session, Automaton& automaton, Stack& stack,
                           CodeSource* source)
    : session_(session),
      automaton_(automaton),
      states_(automaton.states()),
      stack_(stack),
      source_(source),
      missed_(session.budget),
      missed_cells_(session.budget) {}

void NativeRunner::tier_up(uint64_t interpreted_steps) {
  if (source_ == nullptr) return;
  if (units_.empty()) return adopt(source_->shared_unit(interpreted_steps));
  // Each unit doubles the patience, so compiling never takes over from parsing.
  if (!coming_.valid() && adopted_ < kMaxUnits && misses_ > source_->patience() << adopted_) {
    coming_ = source_->compile(make_plan(session_, automaton_, missed_cells_, session_.building));
  }
  if (is_ready(coming_)) {
    adopt(source_->take(std::exchange(coming_, {})));
    misses_ = 0;
  }
}

void NativeRunner::adopt(std::shared_ptr<const NativeCode> code) {
  if (code == nullptr) return;
  const Manifest& manifest = code->manifest();
  Unit unit;
  for (const auto& key : manifest.kinds) {
    const KindId kind = session_.scanner.dfa().kinds().intern(key);
    if (kind >= unit.plan_kinds.size()) unit.plan_kinds.resize(kind + 1, Manifest::kNone);
    unit.plan_kinds[kind] = static_cast<uint32_t>(unit.kinds.size());
    unit.kinds.push_back(kind);
  }
  for (std::vector<uint32_t> key : manifest.states) {
    States::rename(key, [&](uint32_t inner) { return unit.states[inner].value; });
    const StateId state = states_.intern_state(key);
    unit.rows.resize(states_.size());
    unit.rows[state] = code->row(unit.states.size());
    unit.states.push_back(state);
  }
  for (std::vector<uint32_t> key : manifest.sites) {
    key[0] = unit.states[key[0]];
    const SiteId site = states_.intern_site(key);
    unit.site_rows.resize(states_.site_count(), code->rows_of_site(SIZE_MAX));
    unit.site_rows[site] = code->rows_of_site(unit.sites.size());
    unit.sites.push_back(site);
  }
  for (size_t index = 0; index < manifest.modes.size(); ++index) {
    const ModeId mode = session_.scanner.dfa().mode(manifest.modes[index]);
    unit.scanners.resize(session_.scanner.dfa().mode_count());
    unit.scanners[mode] = code->row(manifest.mode_row(index));
  }
  unit.code = std::move(code);
  if (units_.size() == 2) units_.pop_back();
  units_.push_back(std::move(unit));
  ++adopted_;
}

inline Row NativeRunner::Unit::row_for(StateId state, KindId kind) const {
  if (state >= rows.size() || rows[state] == nullptr) return nullptr;
  if (kind >= plan_kinds.size() || plan_kinds[kind] == Manifest::kNone) return nullptr;
  return code->has_chain(rows[state], plan_kinds[kind]) ? rows[state] : nullptr;
}

runtime::Token NativeRunner::scan_in(const Unit& unit, ModeId mode, Position position) {
  Registers& registers = scan_registers_;
  registers.text = reinterpret_cast<const uint8_t*>(session_.input.data());
  registers.text_limit = session_.scanner.native_limit(position, position + kLongestLoneScan);
  registers.row = unit.scanners[mode];
  registers.kind = position;
  unit.code->enter(registers, kRowScan);
  if (registers.kind == Registers::kNeedsScan) return session_.scanner.scan(mode, position);
  return {unit.kinds[registers.kind], position, static_cast<Position>(registers.token_end)};
}

void NativeRunner::note_miss(Cell cell) {
  ++misses_;
  if (missed_.size() < kMaxRoots && missed_.insert({cell.state, cell.kind}).fresh) {
    missed_cells_.push_back(cell);
  }
}

bool NativeRunner::run(Position stop, LoneTask& task, runtime::Token& token) {
  for (auto unit = units_.begin(); unit != units_.end();) {
    const Row row = unit->row_for(task.state, token.kind);
    if (row == nullptr) {
      ++unit;
      continue;
    }
    Registers registers;  // NOLINT(cppcoreguidelines-pro-type-member-init): all are set below.
    registers.row = row;
    registers.kind = unit->plan_kinds[token.kind];
    registers.text_limit = session_.scanner.native_limit(task.position, stop);
    if (!enter(*unit, registers, task, token)) return false;
    unit = units_.begin();
  }
  return true;
}

inline bool NativeRunner::enter(Unit& unit, Registers& registers, LoneTask& task,
                                runtime::Token& token) {
  Buffer<uint32_t>& words = session_.forest.words();
  if (session_.building) words.reserve(words.size() + 2 * Registers::kWordSlack);
  stack_.reserve(stack_.size() + 2 * Registers::kEntrySlack);
  if (unit.site_rows.size() < states_.site_count()) [[unlikely]] {
    unit.site_rows.resize(states_.site_count(), unit.code->rows_of_site(SIZE_MAX));
  }
  registers.text = reinterpret_cast<const uint8_t*>(session_.input.data());
  registers.position = task.position;
  registers.token_end = token.end;
  registers.top = &stack_.back();
  registers.tree = static_cast<uint32_t>(task.tree);
  registers.next_word = words.size();
  registers.frame = task.frame;
  registers.top_limit = stack_.data() + stack_.capacity() - Registers::kEntrySlack;
  registers.words = words.data();
  registers.word_limit = words.capacity() - Registers::kWordSlack;
  registers.site_ids = unit.sites.data();
  registers.site_rows = unit.site_rows.data();

  unit.code->enter(registers, static_cast<int64_t>(registers.kind));

  ++entries_;
  bytes_ += registers.position - task.position;
  words.set_size(registers.next_word);
  stack_.set_size(static_cast<size_t>(registers.top - stack_.data()) + 1);
  const auto row = reinterpret_cast<size_t>(registers.row[kRowState]);
  task.state =
      row < unit.states.size()
          ? unit.states[row]
          : states_.resume(stack_.back().site,
                           mir::RuleId(unit.code->manifest().rules[row - unit.states.size()]));
  task.frame = FrameId(registers.frame);
  task.tree = forest::Ref{static_cast<uint32_t>(registers.tree)};
  task.position = static_cast<Position>(registers.position);
  if (registers.kind == Registers::kNeedsScan) return false;
  token.kind = unit.kinds[registers.kind];
  token.end = static_cast<Position>(registers.token_end);
  token.before = task.position;
  return true;
}

void NativeRunner::count(runtime::Counters& counters) const {
  if (source_ == nullptr) return;
  counters["native_units"] += adopted_;
  counters["native_entries"] += entries_;
  counters["native_bytes"] += bytes_;
}

}  // namespace sevm::vm
