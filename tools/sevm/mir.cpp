// `sevm mir`: the MIR of a grammar, or of one rule, as text; or what a back end makes of it.
#include "api/engines.h"
#include "sevm/commands.h"

namespace sevm::cli {

Exit run_mir(const Context& context) {
  const Arguments& arguments = context.arguments;
  const api::Grammar& grammar = *context.grammar->grammar;
  const mir::RuleId rule = grammar.module().find(arguments.rule);
  if (!arguments.rule.empty() && !rule.valid()) {
    report(plain_error("there is no rule named " + quote(arguments.rule), arguments.grammar));
    return Exit::Invalid;
  }
  const api::ParseOptions options = {
      .engine = static_cast<api::EngineKind>(arguments.parse.engine),
      .tabular = static_cast<runtime::Tabular>(arguments.parse.tabular),
      .memo = arguments.parse.no_memo == 0};
  const std::string lowered = api::lowered_text(grammar, options, rule);
  return write_result(lowered.empty() ? grammar.mir_text(arguments.rule).value_or("") : lowered);
}

}  // namespace sevm::cli
