// `sevm mir`: the MIR of a grammar, or of one rule, as text or as a graph; or what the JIT or a
// back end makes of it.
#include <algorithm>
#include <utility>

#include "api/engines.h"
#include "api/mir_listing.h"
#include "api/native_tier.h"
#include "sevm/commands.h"

namespace sevm::cli {
namespace {

Exit refuse(std::string message, std::string help) {
  Diagnostic error = plain_error(std::move(message));
  error.help = std::move(help);
  report(error);
  return Exit::Invalid;
}

Exit list_native(const api::Grammar& grammar, const Arguments& arguments) {
  const bool llvm = arguments.mir_format == MirFormat::Llvm;
  const std::string_view flag = !arguments.rule.empty()    ? "--rule"
                                : !arguments.after.empty() ? "--after"
                                : arguments.lines          ? "--lines"
                                                           : "";
  if (!flag.empty()) {
    return refuse(std::string(flag) + " does not apply to --format " + (llvm ? "llvm" : "asm"),
                  "native code is made for the merged states of the whole grammar, not by rule");
  }
  try {
    return write(Stream::Out,
                 grammar.native().listing(llvm ? jit::Output::Llvm : jit::Output::Assembly,
                                          grammar.limits()));
  } catch (const api::JitUnavailable& error) {
    report(plain_error(error.what()));
    return Exit::Unsupported;
  }
}

Exit list_after_pass(const api::Grammar& grammar, const Arguments& arguments, api::MirView view) {
  const auto* last = std::ranges::find(opt::kPasses, arguments.after, &opt::Pass::name);
  if (last == opt::kPasses.end()) {
    std::string names;
    for (const opt::Pass& pass : opt::kPasses) names.append(names.empty() ? "" : ", ") += pass.name;
    return refuse("there is no pass named " + quote(arguments.after),
                  "the passes are, in order: " + names);
  }
  if (arguments.compile.unoptimised != 0 ||
      arguments.disable.find("passes,") != std::string::npos) {
    return refuse("--after names a pass, but the passes are off",
                  "leave out -O0 and `--disable passes`");
  }
  view.passes = {opt::kPasses.begin(), last + 1};
  return write(Stream::Out, api::list_mir(grammar, view));
}

Exit list_back_end(const api::Grammar& grammar, const Arguments& arguments, mir::RuleId rule) {
  const api::ParseOptions options = {
      .engine = static_cast<api::EngineKind>(arguments.parse.engine),
      .limits = arguments.limits(),
      .tabular = static_cast<runtime::Tabular>(arguments.parse.tabular),
      .memo = arguments.parse.no_memo == 0};
  if (arguments.mir_format != MirFormat::Text || !arguments.after.empty() || arguments.lines) {
    return refuse("--format, --after and --lines do not apply to --engine " +
                      std::string(api::name_of(options.engine)),
                  "a back end lists its own code, as text");
  }
  return write(Stream::Out, api::lowered_text(grammar, options, rule));
}

}  // namespace

Exit run_mir(const Context& context) {
  const Arguments& arguments = context.arguments;
  const api::Grammar& grammar = *context.grammar->grammar;
  const api::MirView view = {.rule = grammar.module().find(arguments.rule),
                             .dot = arguments.mir_format == MirFormat::Dot,
                             .lines = arguments.lines};
  if (!arguments.rule.empty() && !view.rule.valid()) {
    report(plain_error("there is no rule named " + quote(arguments.rule), arguments.grammar));
    return Exit::Invalid;
  }
  using enum api::EngineKind;
  const auto engine = static_cast<api::EngineKind>(arguments.parse.engine);
  if (engine != Auto && engine != Interp && engine != Jit) {
    return list_back_end(grammar, arguments, view.rule);
  }
  if (arguments.mir_format != MirFormat::Text && !view.dot) return list_native(grammar, arguments);
  if (!arguments.after.empty()) return list_after_pass(grammar, arguments, view);
  return write(Stream::Out, api::list_mir(grammar, view));
}

}  // namespace sevm::cli
