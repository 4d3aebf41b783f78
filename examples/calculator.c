/* A calculator with variables, which prints the value of each expression.
 *
 *   $ calculator 'r = 3; 2 * r^2; sqrt(16); sqrt = 10; sqrt(16)'
 *   18
 *   4
 *   160
 *
 * To the grammar, `x(1)` is both a call and a product. The walk tries both readings, and a filter
 * drops the one that does not fit what `x` is at that place. The environment is a linked stack of
 * values and variables. No cell ever changes, so no reading sees what another has done. */
#include <math.h>
#include <sevm/sevm.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char grammar_text[] =
    "layout = r\" \\t\\r\\n\";\n"
    "rule main    = (binding | expr) % \";\";\n"
    "rule binding = name, \"=\", expr;\n"
    "rule_dyn expr;\n"
    "#[part_of(expr, 10)] rule add      = expr!, \"+\", expr;\n"
    "#[part_of(expr, 10)] rule subtract = expr!, \"-\", expr;\n"
    "#[part_of(expr, 20)] rule multiply = expr!, \"*\", expr;\n"
    "#[part_of(expr, 20)] rule divide   = expr!, \"/\", expr;\n"
    "#[part_of(expr, 30)] rule negate   = \"-\", expr!;\n"
    "#[part_of(expr, 40)] rule power    = expr, \"^\", expr^30;\n"
    "#[part_of(expr, 50)] rule product  = (variable | number), group;\n"
    "#[part_of(expr, 50)] rule call     = function, group;\n"
    "#[part_of(expr, 50)] rule group    = \"(\", expr^0, \")\";\n"
    "#[part_of(expr, 50)] token number   = r\"0-9\"+, (\".\", r\"0-9\"+)?;\n"
    "#[part_of(expr, 50)] token variable = name;\n"
    "token function = name;\n"
    "token name     = r\"a-z\"+;\n";

/* A value on the stack or, with a name, a variable or a function. */
typedef struct cell {
  const char* name;
  size_t length;
  double value;
  double (*function)(double);
  const struct cell* below;
  struct cell* made_before; /* All cells of all readings are freed together. */
} cell;

static int is(const sevm_event* node, const char* rule) { return strcmp(node->rule, rule) == 0; }

static const cell* look_up(const cell* top, const sevm_event* name) {
  const size_t length = name->end - name->start;
  for (; top != NULL; top = top->below) {
    if (top->name != NULL && top->length == length && !memcmp(top->name, name->text, length)) break;
  }
  return top;
}

static sevm_verdict push(cell** last_made, cell contents, const void** environment) {
  cell* made = malloc(sizeof *made);
  if (made == NULL) return SEVM_STOP;
  *made = contents;
  made->made_before = *last_made;
  *environment = *last_made = made;
  return SEVM_KEEP;
}

static sevm_verdict push_number(cell** last_made, const sevm_event* node,
                                const void** environment) {
  /* The text does not end in NUL, and strtod would read on into what follows. */
  const size_t length = node->end - node->start;
  char* digits = calloc(length + 1, 1);
  if (digits == NULL) return SEVM_STOP;
  const double value = strtod(memcpy(digits, node->text, length), NULL);
  free(digits);
  return push(last_made, (cell){.value = value, .below = node->outer}, environment);
}

static sevm_verdict filter(void* context, const sevm_event* node, const void* environment) {
  const cell* top = environment;
  (void)context;
  if (is(node, "variable") || is(node, "function")) {
    const cell* known = look_up(top, node);
    if (known == NULL || (known->function != NULL) != is(node, "function")) return SEVM_DROP;
  }
  return is(node, "divide") && top->value == 0 ? SEVM_DROP : SEVM_KEEP;
}

/* Replaces what a node's children have pushed by one cell. `outer` is the stack without them. */
static sevm_verdict evaluate(void* context, const sevm_event* node, const void** environment) {
  const cell* top = *environment;
  cell result = {.below = node->outer};
  if (is(node, "main") || is(node, "group")) return SEVM_KEEP;
  if (is(node, "number")) return push_number(context, node, environment);

  if (is(node, "name")) {
    result.length = node->end - node->start;
  } else if (is(node, "binding")) {
    result.name = node->text;
    result.length = top->below->length;
    result.value = top->value;
  } else if (is(node, "variable")) {
    result.value = look_up(top, node)->value;
  } else if (is(node, "function")) {
    result.function = look_up(top, node)->function;
  } else if (is(node, "call")) {
    result.value = top->below->function(top->value);
  } else if (is(node, "negate")) {
    result.value = -top->value;
  } else if (is(node, "add")) {
    result.value = top->below->value + top->value;
  } else if (is(node, "subtract")) {
    result.value = top->below->value - top->value;
  } else if (is(node, "multiply") || is(node, "product")) {
    result.value = top->below->value * top->value;
  } else if (is(node, "divide")) {
    result.value = top->below->value / top->value;
  } else if (is(node, "power")) {
    result.value = pow(top->below->value, top->value);
  }
  return push(context, result, environment);
}

/* Prints the values from the bottom of the stack up. Returns 0 if there is no memory for that. */
static int print_values(const cell* top) {
  size_t count = 0;
  for (const cell* at = top; at != NULL; at = at->below) ++count;
  double* values = calloc(count + 1, sizeof *values);
  if (values == NULL) return 0;
  for (count = 0; top != NULL; top = top->below) {
    if (top->name == NULL) values[count++] = top->value;
  }
  while (count > 0) printf("%.15g\n", values[--count]);
  free(values);
  return 1;
}

static sevm_status calculate(sevm_parser* parser, const char* input) {
  static const cell logarithm = {.name = "log", .length = 3, .function = log};
  static const cell root = {.name = "sqrt", .length = 4, .function = sqrt, .below = &logarithm};
  const void* environment = &root;
  cell* last_made = NULL;

  sevm_actions actions = SEVM_ACTIONS_INIT;
  actions.context = (void*)&last_made;
  actions.filter = filter;
  actions.exit = evaluate;

  sevm_status status = sevm_parse(parser, input, strlen(input), NULL);
  if (status == SEVM_OK) status = sevm_parser_walk(parser, &actions, &environment);
  if (status == SEVM_OK && !print_values(environment)) status = SEVM_LIMIT;
  fputs(sevm_diagnostics_text(sevm_parser_diagnostics(parser)), stderr);

  while (last_made != NULL) {
    cell* before = last_made->made_before;
    free(last_made);
    last_made = before;
  }
  return status;
}

int main(int argc, char** argv) {
  if (argc != 2) {
    fputs("usage: calculator 'r = 3; 2 * r^2'\n", stderr);
    return SEVM_INVALID;
  }
  sevm_grammar* grammar = NULL;
  sevm_diagnostics* errors = NULL;
  sevm_parser* parser = NULL;
  sevm_status status =
      sevm_compile_text(grammar_text, strlen(grammar_text), NULL, NULL, &grammar, &errors);
  fputs(sevm_diagnostics_text(errors), stderr);
  if (status == SEVM_OK) status = sevm_parser_new(grammar, NULL, &parser);
  if (status == SEVM_OK) status = calculate(parser, argv[1]);
  sevm_parser_delete(parser);
  sevm_diagnostics_delete(errors);
  sevm_grammar_delete(grammar);
  return status;
}
