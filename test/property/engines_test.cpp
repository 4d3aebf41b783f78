// Every engine, under every configuration, must agree with the reference parser on random grammars.
//
// A round is one grammar, made from its own seed. SEVM_SEED is the first seed and SEVM_ROUNDS the
// number of rounds for each profile, so any failure can be run again alone. SEVM_ENGINE names the
// only engine to run.
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "printed.h"
#include "property/inputs.h"
#include "property/profiles.h"
#include "reference/reference.h"

namespace sevm::property {
namespace {

constexpr uint64_t kDefaultRounds = 80;
constexpr size_t kMaxAttempts = 200;
constexpr int kMaxFailures = 3;
/// Backtracking without a memo takes exponential time.
constexpr size_t kLongestWithoutMemo = 5;
constexpr Limits kLimits = {.max_memory = size_t{1} << 30, .timeout_seconds = 20};

struct Engine {
  api::EngineKind kind;
  /// An engine that is slow to prepare runs in one round out of so many: with all optimisations,
  /// and under each other configuration.
  uint64_t optimised_stride;
  uint64_t stride;
  runtime::Tabular tabular = runtime::Tabular::Elr;
  const char* variant = "";
  bool memo = true;
};

constexpr Engine kEngines[] = {
    {api::EngineKind::Interp, 1, 1},
    {api::EngineKind::Auto, 8, 80},
    {api::EngineKind::Jit, 20, 320},
    {api::EngineKind::Gll, 1, 3},
    {api::EngineKind::Sgtdbf, 1, 4},
    {api::EngineKind::Elr, 1, 5},
    {api::EngineKind::Elr, 1, 11, runtime::Tabular::Lc, " as lc"},
    {api::EngineKind::Elr, 1, 11, runtime::Tabular::Plr, " as plr"},
    {api::EngineKind::Elr, 1, 11, runtime::Tabular::Cp, " as cp"},
    {api::EngineKind::Peg, 1, 3},
    {api::EngineKind::Peg, 1, 11, {}, " without memo", false},
};

struct Configuration {
  std::string name;
  opt::Options options;
};

/// The optimised one is first.
std::vector<Configuration> configurations() {
  std::vector<Configuration> all = {{"optimised", {}},
                                    {"-O0", opt::Options::unoptimised()},
                                    {"state budget 4", {.state_budget = 4}}};
  for (const auto& [name, feature] : opt::kFeatures) {
    all.push_back({fmt::format("without {}", name), opt::Options().without(feature)});
  }
  return all;
}

struct Case {
  std::string input;
  reference::Verdict verdict;
  mutable std::string rejection;  ///< As the first engine worded it.
};

struct Round {
  uint64_t seed = 0;
  std::string grammar;
  bool pure_peg = false;
  std::vector<Case> cases;
};

uint64_t setting(const char* variable, uint64_t otherwise) {
  const char* value = std::getenv(variable);
  return value != nullptr ? std::stoull(value) : otherwise;
}

/// What is being run, for a failure and for a crash alike.
std::string under_way;

void report_crash(int signal) {
  std::ignore = write(STDERR_FILENO, under_way.data(), under_way.size());
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

api::Compiled compile(const std::string& grammar, const opt::Options& options) {
  return api::Grammar::from_text("random.sevm", grammar,
                                 {.optimisations = options, .limits = kLimits, .cache = false});
}

/// Draws grammars until one is valid and, as a rule, gives finite forests for several inputs.
Round make_round(const Profile& profile, uint64_t seed) {
  Random random(seed);
  for (size_t attempt = 0; attempt < kMaxAttempts; ++attempt) {
    Round round{seed, random_grammar(profile, random), profile.pure_peg};
    under_way = fmt::format("SEVM_SEED={}, preparing\n{}", seed, round.grammar);
    const api::Compiled compiled = compile(round.grammar, opt::Options::unoptimised());
    if (compiled.status == api::Status::Invalid && profile.may_be_invalid) continue;
    if (compiled.status != api::Status::Ok) {
      ADD_FAILURE() << under_way << test::printed(compiled.diagnostics);
      return {};
    }
    Budget budget;
    Diagnostics diagnostics;
    const auto syntax = grammar::load_text("random.sevm", round.grammar, {}, diagnostics, budget);
    size_t finite = 0;
    for (const std::string& input : inputs_for(*syntax, profile, random)) {
      round.cases.push_back({input, reference::judge(*syntax, input)});
      finite += round.cases.back().verdict.sexp.empty() ? 0 : 1;
    }
    if (finite > 2 || random.one_in(10)) return round;
  }
  ADD_FAILURE() << "the profile gives no useful grammar for the seed " << seed;
  return {};
}

std::string compare(std::string_view what, const auto& actual, const auto& expected) {
  if (actual == expected) return "";
  return fmt::format("{}\n  engine:    {}\n  reference: {}\n", what, actual, expected);
}

/// Empty if the parser agrees with the reference.
std::string disagreement(api::Parser& parser, bool recognize, const Case& example) {
  const reference::Verdict& verdict = example.verdict;
  const api::Status status = parser.parse(example.input, "input");
  if (status != api::Status::Ok && status != api::Status::Rejected) {
    return render(parser.diagnostic());
  }
  if ((status == api::Status::Ok) != verdict.accepted) {
    return compare("accepted", !verdict.accepted, verdict.accepted);
  }
  if (verdict.rejected_at) {
    const std::string wording = render(parser.diagnostic());
    if (example.rejection.empty()) example.rejection = wording;
    return compare("rejected at", parser.diagnostic().offset, *verdict.rejected_at) +
           compare("wording, beside the first engine's", wording, example.rejection);
  }
  if (!verdict.accepted || recognize) return "";
  // Where the tree is not settled, it must still be possible to pick one.
  const std::string sexp = test::printed_tree(parser, forest::TreeFormat::Sexp);
  std::string report = compare("count", test::printed_count(parser), verdict.count);
  if (report.empty() && verdict.settled) report = compare("tree", sexp, verdict.sexp);
  if (report.empty() && verdict.settled) {
    report = compare("spans", test::printed_tree(parser, forest::TreeFormat::Json), verdict.json);
  }
  return report;
}

/// Whether the engine may decline the grammar, and does.
bool declines(const Round& round, const Engine& engine, api::Parser& parser) {
  const bool may = engine.kind == api::EngineKind::Peg
                       ? !round.pure_peg
                       : engine.kind == api::EngineKind::Elr &&
                             round.grammar.find("with(=") != std::string::npos;
  return may && parser.parse("", "input") == api::Status::Unsupported;
}

/// Reports the shortest input on which the engine goes wrong. One parser takes all inputs.
bool agrees(const Round& round, const Engine& engine, const Configuration& configuration) {
  const std::string heading =
      fmt::format("SEVM_SEED={} SEVM_ROUNDS=1, engine {}{}, {}\n{}", round.seed,
                  api::name_of(engine.kind), engine.variant, configuration.name, round.grammar);
  under_way = heading;
  const api::Compiled compiled = compile(round.grammar, configuration.options);
  if (!compiled.grammar) {
    ADD_FAILURE() << under_way << test::printed(compiled.diagnostics);
    return false;
  }
  for (const bool recognize : {false, true}) {
    api::Parser parser(compiled.grammar,
                       {engine.kind, recognize, kLimits, engine.tabular, engine.memo});
    if (declines(round, engine, parser)) return true;
    for (const Case& example : round.cases) {
      if (!engine.memo && example.input.size() > kLongestWithoutMemo) continue;
      under_way = heading + (recognize ? "recognising " : "parsing ") + quote(example.input) + "\n";
      if (const std::string report = disagreement(parser, recognize, example); !report.empty()) {
        ADD_FAILURE() << under_way << report;
        return false;
      }
    }
  }
  return true;
}

bool all_agree(const Round& round, uint64_t turn) {
  static const std::vector<Configuration> all = configurations();
  const char* only = std::getenv("SEVM_ENGINE");
  for (const Engine& engine : kEngines) {
    if (only != nullptr && api::name_of(engine.kind) != only) continue;
    for (size_t i = 0; i < all.size(); ++i) {
      const uint64_t stride = i == 0 ? engine.optimised_stride : engine.stride;
      if ((turn + i * 7) % stride == 0 && !agrees(round, engine, all[i])) return false;
    }
  }
  return true;
}

class Engines : public testing::TestWithParam<size_t> {};

TEST_P(Engines, AgreeWithTheReference) {
  for (const int signal : {SIGSEGV, SIGABRT, SIGILL, SIGBUS}) std::signal(signal, report_crash);
  const uint64_t first = setting("SEVM_SEED", 1);
  const uint64_t rounds = setting("SEVM_ROUNDS", kDefaultRounds);
  int failures = 0;
  for (uint64_t seed = first; seed < first + rounds && failures < kMaxFailures; ++seed) {
    const Round round = make_round(profiles()[GetParam()], seed);
    // Each profile starts at another turn, so that together they cover every stride.
    if (round.cases.empty() || !all_agree(round, seed + GetParam() * kDefaultRounds)) ++failures;
  }
}

INSTANTIATE_TEST_SUITE_P(Profile, Engines, testing::Range<size_t>(0, profiles().size()),
                         [](const auto& info) { return profiles()[info.param].name; });

}  // namespace
}  // namespace sevm::property
