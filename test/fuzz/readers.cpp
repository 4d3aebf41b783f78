// The target for a reader. A refusal has its error. What compiles verifies, prints as MIR that
// reads back to the same text, survives the lint, converts to valid .sevm, and parses.
#include "fuzz/targets.h"
#include "grammar/notation.h"
#include "grammar/printer.h"
#include "mir/lint/lint.h"
#include "mir/print.h"
#include "mir/read.h"
#include "mir/verify.h"
#include "printed.h"

namespace sevm::fuzz {
namespace {

std::string check_mir(const mir::Module& module, Budget& budget) {
  const std::string text = mir::print(module);
  Diagnostics diagnostics = mir::verify(module, budget);
  if (!diagnostics.empty()) return "the MIR does not verify\n" + test::printed(diagnostics) + text;
  const std::optional<mir::Module> read = mir::read_text("printed.mir", text, diagnostics, budget);
  if (reached_limit(diagnostics)) return "";
  if (!read) return "the MIR does not read back\n" + test::printed(diagnostics) + text;
  const std::string again = mir::print(*read);
  return again == text ? "" : "the MIR\n" + text + "reads back as\n" + again;
}

/// What `sevm check` and `sevm convert` do.
std::string check_syntax(const std::string& name, std::string_view text, Budget& budget) {
  Diagnostics diagnostics;
  std::optional<grammar::Grammar> syntax =
      grammar::load_text(name, text, refuse_import, diagnostics, budget);
  if (!syntax) return "the grammar does not load again\n" + test::printed(diagnostics);
  const Diagnostics warnings = mir::lint::warnings_of(*syntax, budget);
  if (has_errors(warnings)) return "the lint gives an error\n" + test::printed(warnings);
  if (grammar::notation_of(name) == grammar::Notation::Sevm) return "";

  const std::string converted = grammar::as_sevm(*std::move(syntax), diagnostics, budget);
  if (has_errors(diagnostics)) return "";
  const api::Compiled compiled = compile("converted.sevm", converted, opt::Options::unoptimised());
  if (compiled.status != api::Status::Invalid) return "";
  return "the conversion does not compile\n" + test::printed(compiled.diagnostics) + converted;
}

std::string check_parses(const api::Compiled& compiled, const Sample& sample) {
  api::Parser parser(compiled.grammar, {.engine = api::EngineKind::Interp, .limits = kLimits});
  for (const std::vector<char>& input : sample.inputs) {
    const api::Status status = parser.parse({input.data(), input.size()}, "input");
    if (status == api::Status::Limit) break;
    if (status == api::Status::Ok) {
      if (test::printed_count(parser) == "0") return "an accepted input has no tree\n";
      test::printed_tree(parser, forest::TreeFormat::Json);
    } else if (parser.diagnostic().message.empty() || parser.diagnostic().offset > input.size()) {
      return "a rejection lacks its message or its place\n" + render(parser.diagnostic());
    }
  }
  return "";
}

}  // namespace

std::string check_reader(const std::string& name, const Sample& sample) {
  const api::Compiled compiled = compile(name, sample.grammar, {});
  const std::string messages = test::printed(compiled.diagnostics);
  if (has_errors(compiled.diagnostics) == (compiled.status == api::Status::Ok)) {
    return "the status and the diagnostics disagree\n" + messages;
  }
  if (!compiled.grammar) return "";

  Budget budget(kLimits);
  std::string fault = check_mir(compiled.grammar->module(), budget);
  if (fault.empty() && !mir::is_mir_file(name)) fault = check_syntax(name, sample.grammar, budget);
  return fault.empty() ? check_parses(compiled, sample) : fault;
}

}  // namespace sevm::fuzz
