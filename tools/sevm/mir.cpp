// `sevm mir`: the MIR of a grammar, or of one rule, as text.
#include "sevm/commands.h"

namespace sevm::cli {

Exit run_mir(const Context& context) {
  const Arguments& arguments = context.arguments;
  char* text = nullptr;
  const sevm_status status = sevm_grammar_mir(context.grammar.get(), arguments.rule.c_str(), &text);
  const Owned<char> owner(text, sevm_string_delete);
  if (status == SEVM_OK) return write_result(text);
  if (status == SEVM_LIMIT) throw std::bad_alloc();
  report(plain_error("there is no rule named " + quote(arguments.rule), arguments.grammar));
  return Exit::Invalid;
}

}  // namespace sevm::cli
