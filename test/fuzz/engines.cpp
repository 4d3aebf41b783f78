// The targets for the engines. Each must agree with the interpreter at -O0, as far as the language
// settles the result: on acceptance, the count, the picked tree and the place of a rejection.
#include <algorithm>

#include "fuzz/targets.h"
#include "mir/read.h"
#include "page_end.h"
#include "printed.h"

namespace sevm::fuzz {
namespace {

struct Outcome {
  std::string result;
  /// Of a rejection. Where only conditions failed, there is no terminal to give it.
  std::optional<uint32_t> place;

  bool agrees_with(const Outcome& other) const {
    return result == other.result && (!place || !other.place || place == other.place);
  }
  std::string text() const { return place ? result + " at " + std::to_string(*place) : result; }
};

/// The language does not choose between nodes that differ only in their arguments or in the
/// grammar in force.
bool settles_ties(const api::Grammar& grammar, const Sample& sample) {
  return sample.grammar.find("with") == std::string_view::npos &&
         std::ranges::all_of(grammar.module().rules,
                             [](const auto& rule) { return rule->parameter_count == 0; });
}

std::string described_forest(const api::Parser& parser, bool settled) {
  const std::string count = test::printed_count(parser);
  // Where the tree is not settled, it must still be possible to pick one.
  const std::string tree = test::printed_tree(parser, forest::TreeFormat::Json);
  const bool comparable = count == "1" || (settled && count != "infinite");
  return count + " trees " + (comparable ? tree : "");
}

/// One for each input, until the engine declines or reaches a limit.
std::vector<Outcome> outcomes_of(const api::Compiled& compiled, api::EngineKind engine,
                                 const Sample& sample, bool settled) {
  std::vector<Outcome> outcomes;
  api::Parser parser(compiled.grammar, {.engine = engine, .limits = kLimits});
  static test::AtPageEnd guarded;  // No sanitizer watches native code.
  for (const std::vector<char>& input : sample.inputs) {
    const std::string_view text(input.data(), input.size());
    const api::Status status =
        parser.parse(engine == api::EngineKind::Jit ? guarded.place(text) : text, "input");
    if (status == api::Status::Limit || status == api::Status::Unsupported) break;
    if (status == api::Status::Ok) {
      outcomes.push_back({described_forest(parser, settled)});
      continue;
    }
    outcomes.push_back({status == api::Status::Rejected ? "rejected" : "invalid"});
    if (!parser.diagnostic().expected.empty()) outcomes.back().place = parser.diagnostic().offset;
  }
  return outcomes;
}

}  // namespace

std::string check_engines(const std::string& name, const Sample& sample,
                          std::span<const api::EngineKind> engines) {
  const api::Compiled plain = compile(name, sample.grammar, opt::Options::unoptimised());
  if (!plain.grammar) return "";
  const bool is_mir = mir::is_mir_file(name);
  const bool settled = !is_mir && settles_ties(*plain.grammar, sample);
  const std::vector<Outcome> wanted = outcomes_of(plain, api::EngineKind::Interp, sample, settled);
  if (wanted.size() < sample.inputs.size()) return "";

  const api::Compiled optimised = compile(name, sample.grammar, {});
  if (optimised.status == api::Status::Limit) return "";
  if (!optimised.grammar) return "only -O0 compiles\n" + test::printed(optimised.diagnostics);
  for (const api::EngineKind engine : engines) {
    const std::vector<Outcome> got = outcomes_of(optimised, engine, sample, settled);
    // It trusts that a choice's arm matches what its predicate does, which no verifier can check.
    if (is_mir && engine == api::EngineKind::Peg) continue;
    for (size_t i = 0; i < got.size(); ++i) {
      if (got[i].agrees_with(wanted[i])) continue;
      return "input " + std::to_string(i + 1) + "\n  " + std::string(api::name_of(engine)) + ": " +
             got[i].text() + "\n  interp -O0: " + wanted[i].text() + "\n";
    }
  }
  return "";
}

}  // namespace sevm::fuzz
