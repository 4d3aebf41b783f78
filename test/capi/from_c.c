/* The API as a strict C99 program uses it. boundary_test.cpp calls this. */
#include <sevm/sevm.h>
#include <stdio.h>
#include <string.h>

static sevm_status give_import(void* context, const char* path, const char** bytes,
                               size_t* length) {
  const int known = strcmp(path, "word.sevm") == 0;
  *bytes = known ? context : "not in the archive";
  *length = strlen(*bytes);
  return known ? SEVM_OK : SEVM_INVALID;
}

static void describe(sevm_parser* parser, char* out, size_t size) {
  const sevm_tree* tree = NULL;
  uint32_t line = 0;
  uint32_t column = 0;
  size_t length = 0;
  if (sevm_parser_tree(parser, &tree) != SEVM_OK) {
    snprintf(out, size, "%s", sevm_diagnostics_text(sevm_parser_diagnostics(parser)));
    return;
  }
  const sevm_node value = sevm_node_child_by_label(tree, 0, "value");
  const char* text = sevm_node_text(tree, value, &length);
  sevm_parser_locate(parser, sevm_node_start(tree, value), &line, &column);
  snprintf(out, size, "%s %.*s at %u:%u", sevm_node_rule(tree, value), (int)length, text,
           (unsigned)line, (unsigned)column);
}

/* Writes what `input` has under the label `value`, or the error. */
sevm_status parse_from_c(const char* source, const char* input, char* out, size_t size) {
  static char word[] = "layout = r\" \\n\"; token word = r\"a-z\"+;";
  sevm_compile_options compiling = SEVM_COMPILE_OPTIONS_INIT;
  sevm_parser_options parsing = SEVM_PARSER_OPTIONS_INIT;
  sevm_grammar* grammar = NULL;
  sevm_diagnostics* diagnostics = NULL;
  sevm_parser* parser = NULL;
  compiling.importer = give_import;
  compiling.import_context = word;
  parsing.engine = SEVM_ENGINE_INTERP;

  sevm_status status =
      sevm_compile_text(source, strlen(source), NULL, &compiling, &grammar, &diagnostics);
  snprintf(out, size, "%s", sevm_diagnostics_text(diagnostics));
  sevm_diagnostics_delete(diagnostics);
  if (status != SEVM_OK) return status;

  sevm_parser_new(grammar, &parsing, &parser);
  sevm_grammar_delete(grammar);
  status = sevm_parse(parser, input, strlen(input), NULL);
  describe(parser, out, size);
  sevm_parser_delete(parser);
  return status;
}
