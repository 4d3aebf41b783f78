/* Parses a JSON text with the JIT, and prints the rules of its tree. */
#include <sevm/sevm.h>
#include <stdio.h>

int main(void) {
  static const char input[] = "[1, true]";
  sevm_compile_options uncached = SEVM_COMPILE_OPTIONS_INIT;
  sevm_parser_options jit = SEVM_PARSER_OPTIONS_INIT;
  sevm_grammar* grammar = NULL;
  sevm_parser* parser = NULL;
  const sevm_tree* tree = NULL;
  uncached.no_cache = 1;
  jit.engine = SEVM_ENGINE_JIT;

  sevm_status status = sevm_compile_file(GRAMMAR_DIR "/json.sevm", &uncached, &grammar, NULL);
  if (status == SEVM_OK) status = sevm_parser_new(grammar, &jit, &parser);
  if (status == SEVM_OK) status = sevm_parse(parser, input, sizeof input - 1, NULL);
  if (status == SEVM_OK) status = sevm_parser_tree(parser, &tree);
  for (sevm_node node = 0; node < sevm_tree_size(tree); ++node) puts(sevm_node_rule(tree, node));
  fputs(sevm_diagnostics_text(sevm_parser_diagnostics(parser)), stderr);

  sevm_parser_delete(parser);
  sevm_grammar_delete(grammar);
  return status;
}
