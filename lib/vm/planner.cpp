#include "vm/planner.h"

#include <map>
#include <set>
#include <unordered_map>

#include "vm/scan_planner.h"

namespace sevm::vm {
namespace {

using opt::Feature;

// The budget. What lies beyond it is interpreted, and compiled later if it turns out hot.
constexpr size_t kMaxCells = 400000;
constexpr size_t kMaxStates = 3000;
constexpr size_t kMaxTableSize = 1 << 20;
constexpr size_t kMaxChains = 4000;
constexpr size_t kLongestChain = 12;
/// A chain runs on into a state with no more steps than this; otherwise it would be copied for
/// each.
constexpr size_t kFewSteps = 4;
/// A loop on fewer bytes, such as blanks, is too often empty to pay for a vector.
constexpr size_t kSmallestSpan = 8;

/// Subset construction that yields many more states than slots is on its way to blowing up.
size_t most_states(const opt::Program& program) { return 200 + 4 * program.slot_count(); }

/// Numbers things in order of first use.
template <class Key>
class Numbering {
 public:
  uint32_t operator()(Key key) {
    const auto [found, fresh] = numbers_.try_emplace(key, keys_.size());
    if (fresh) keys_.push_back(key);
    return found->second;
  }
  uint32_t find(Key key) const {
    const auto found = numbers_.find(key);
    return found == numbers_.end() ? Manifest::kNone : found->second;
  }
  const std::vector<Key>& keys() const { return keys_; }
  size_t size() const { return keys_.size(); }

 private:
  std::unordered_map<uint32_t, uint32_t> numbers_;
  std::vector<Key> keys_;
};

class Planner {
 public:
  Planner(runtime::Session& session, Automaton& automaton, Plan& plan)
      : session_(session),
        automaton_(automaton),
        states_(automaton.states()),
        plan_(plan),
        scan_(session.scanner, most_states(session.program()), plan),
        queued_(session.budget) {}

  void run(std::span<const Cell> roots) {
    for (SiteId site(0); site < states_.site_count(); ++site.value) add_site(site);
    if (roots.empty()) scan_into(automaton_.goal());
    for (const Cell& root : roots) queue(root);
    exploring_ = roots.empty();
    size_t done = 0;
    for (; done < cells_.size() && has_room(); ++done) {
      const auto [state, kind] = cells_[done];
      steps_of_[state].insert(automaton_.step_id(state, kind));
      const Step step = automaton_.step(state, kind);
      for (uint32_t arm = 0; step.action == Action::Fork && arm < step.count(); ++arm) {
        follow(state, Step(automaton_.arm(step, arm)), kind);
      }
      follow(state, step, kind);
    }
    cells_.resize(done);
    write_chains();
    write_manifest();
  }

 private:
  struct Reductions {
    std::vector<SiteId> sites;
    std::set<KindId> kinds;
  };

  bool has_room() const {
    return cells_.size() < kMaxCells &&
           steps_of_.size() < std::min(kMaxStates, most_states(session_.program())) &&
           steps_of_.size() * plan_.manifest.kinds.size() < kMaxTableSize;
  }

  void queue(Cell cell) {
    session_.budget.tick();
    if (!exploring_ || !queued_.insert({cell.state, cell.kind}).fresh) return;
    scan_.kind(cell.kind);
    cells_.push_back(cell);
  }

  void scan_into(StateId state) {
    if (!exploring_ || !scanned_.insert(state).second) return;
    const uint32_t mode = scan_.mode(states_[state].mode);
    for (const KindId kind : scan_.kinds_of(mode)) queue({state, kind});
  }

  void add_site(SiteId site) {
    if (sites_.find(site) != Manifest::kNone) return;
    sites_(site);
    std::set<mir::RuleId> rules;
    for (const uint32_t item : states_.items(states_.start_of(site))) {
      rules.insert(session_.program()[opt::Item::slot(item)].rule);
    }
    for (const mir::RuleId rule : rules) {
      reductions_[rule].sites.push_back(site);
      if (!exploring_) continue;
      for (const KindId kind : reductions_[rule].kinds) queue({states_.resume(site, rule), kind});
    }
  }

  void follow(StateId from, const Step& step, KindId kind) {
    if (step.calls()) add_site(step.site());
    if (step.action == Action::Shift) {
      scan_into(step.state);
    } else if (step.state.valid()) {
      queue({step.state, kind});
    } else if (step.reduces() && reductions_[step.rule()].kinds.insert(kind).second) {
      for (const SiteId site : reductions_[step.rule()].sites) {
        if (exploring_) queue({states_.resume(site, step.rule()), kind});
      }
    } else if (step.action == Action::Dynamic) {
      const opt::Slot& slot = session_.program()[step.slot()];
      if (slot.changes_grammar()) return;
      opt::for_each_successor(session_.program(), slot, [&](opt::SlotId next) {
        const StateId state = states_.at(next, states_[from].version);
        queue({state, kind});
        scan_into(state);
      });
    }
  }

  uint32_t span_of(StateId state, uint32_t mode) {
    const auto [known, fresh] = spans_.try_emplace(state, Manifest::kNone);
    if (!fresh || !plan_.vectors || !plan_.inline_scanner) return known->second;
    Span span{.mode = mode};
    for (unsigned byte = 0; byte < 128; ++byte) {
      const std::optional<KindId> kind = scan_.kind_of_byte(mode, byte);
      if (!kind) continue;
      const Step& step = automaton_.step(state, *kind);
      span.bytes[byte] =
          step.action == Action::Shift && step.state == state && !step.symbol().valid();
    }
    if (span.bytes.count() < kSmallestSpan) return known->second;
    known->second =
        static_cast<uint32_t>(std::ranges::find(plan_.spans, span) - plan_.spans.begin());
    if (known->second == plan_.spans.size()) plan_.spans.push_back(span);
    return known->second;
  }

  Chain chain_from(Cell cell) {
    Chain chain;
    for (StateId state = cell.state;;) {
      const Step step = automaton_.step(state, cell.kind);
      const bool branches = !chain.links.empty() && chain.links.back().action == Action::Call &&
                            steps_of_[state].size() > kFewSteps;
      if (!is_native(step) || branches || chain.links.size() == kLongestChain) {
        chain.target = number(state);
        return chain;
      }
      const uint32_t frame = step.state.valid() ? states_[step.state].version.value : 0;
      if (step.action == Action::Call) {
        chain.links.push_back({step.action, sites_(step.site()), frame});
      } else if (step.action != Action::Goto) {
        chain.links.push_back({step.action, plan_.building ? step.a : 0, frame});
      }
      state = step.state;
      if (step.action == Action::Shift) {
        chain.end = Chain::End::Scan;
        chain.target = number(state);
        chain.scanner = modes_[chain.target] = scan_.mode(states_[state].mode);
        if (const uint32_t span = span_of(state, chain.scanner); span != Manifest::kNone) {
          chain.scanner = span;
          chain.spans = true;
        }
        return chain;
      }
      if (step.reduces()) {
        chain.end = Chain::End::Resume;
        chain.target = rules_(step.rule());
        return chain;
      }
    }
  }

  /// The states within a resume state are numbered before it, as a parser will intern them.
  uint32_t number(StateId state) {
    if (states_[state].type >= States::Type::Resume) {
      numbers_(states_.resume_of(state).corner);
      numbers_(states_.resume_of(state).caller);
    }
    return numbers_(state);
  }

  void write_chains() {
    std::map<Chain, uint32_t> chains;
    for (const Cell& cell : cells_) {
      if (chains.size() == kMaxChains) break;
      session_.budget.tick();
      const uint32_t state = number(cell.state);
      if (!is_native(automaton_.step(cell.state, cell.kind))) continue;
      Chain chain = chain_from(cell);
      const auto [found, fresh] = chains.try_emplace(chain, chains.size());
      if (fresh) plan_.chains.push_back(std::move(chain));
      filled_.push_back({state, scan_.kind(cell.kind), found->second});
    }
  }

  void write_manifest() {
    Manifest& manifest = plan_.manifest;
    for (const SiteId site : sites_.keys()) {
      auto& key = manifest.sites.emplace_back(states_.key(site).begin(), states_.key(site).end());
      key[0] = number(states_.start_of(site));
    }
    for (const StateId state : numbers_.keys()) {
      auto& key =
          manifest.states.emplace_back(states_.key(state).begin(), states_.key(state).end());
      States::rename(key, [&](uint32_t inner) { return numbers_.find(StateId(inner)); });
    }
    manifest.rules.assign(rules_.keys().begin(), rules_.keys().end());
    manifest.state_modes.assign(numbers_.size(), Manifest::kNone);
    for (const auto& [state, mode] : modes_) manifest.state_modes[state] = mode;
    manifest.cells.assign(numbers_.size() * manifest.kinds.size(), Manifest::kNone);
    for (const auto& [state, kind, chain] : filled_) {
      manifest.cells[state * manifest.kinds.size() + kind] = chain;
    }
    manifest.resumes.assign(sites_.size() * rules_.size(), Manifest::kNone);
    for (const mir::RuleId rule : rules_.keys()) {
      for (const SiteId site : reductions_[rule].sites) {
        manifest.resumes[sites_.find(site) * rules_.size() + rules_.find(rule)] =
            numbers_.find(states_.known_resume(site, rule));
      }
    }
  }

  runtime::Session& session_;
  Automaton& automaton_;
  States& states_;
  Plan& plan_;
  ScanPlanner scan_;
  KeyMap<2> queued_;
  bool exploring_ = true;
  std::vector<Cell> cells_;
  std::set<StateId> scanned_;
  std::unordered_map<uint32_t, std::set<StepId>> steps_of_;
  std::unordered_map<uint32_t, Reductions> reductions_;
  Numbering<StateId> numbers_;
  Numbering<SiteId> sites_;
  Numbering<mir::RuleId> rules_;
  std::map<uint32_t, uint32_t> modes_;
  std::map<StateId, uint32_t> spans_;
  std::vector<std::array<uint32_t, 3>> filled_;
};

}  // namespace

bool is_native(const Step& step) {
  switch (step.action) {
    case Action::Shift:
      return step.group == 0;
    case Action::Call:
    case Action::Reduce:
    case Action::ReduceLeaf:
    case Action::Corner:
    case Action::Return:
    case Action::Goto:
      return true;
    default:
      return false;
  }
}

Plan make_plan(runtime::Session& session, Automaton& automaton, std::span<const Cell> roots,
               bool building) {
  Plan plan{.building = building,
            .compact_forest = session.options.has(Feature::CompactForest),
            .frames = session.program().uses_frames(),
            .vectors = session.options.has(Feature::Vectors),
            .inline_scanner = session.options.has(Feature::InlineScanner)};
  Planner(session, automaton, plan).run(roots);
  return plan;
}

}  // namespace sevm::vm
