/* sevm: parses text with any context-free grammar. This is the whole interface, in C99.
 *
 * Compile a grammar once, make a parser for each thread, parse, and read the tree or the forest.
 *
 * Ownership.  What `sevm_compile_*`, `sevm_parser_new` and `sevm_grammar_mir` give is the caller's
 *   to delete. All else is borrowed, and its declaration says for how long. "Until the next parse"
 *   means until `sevm_parse` or `sevm_parser_delete` is called on that parser. Arguments are not
 *   kept after a call returns, unless its declaration says so.
 * Threads.  A function that takes a const handle may run on any number of threads at once. One that
 *   takes a parser that is not const needs that parser to itself, though not always on one thread.
 * Errors.  No function throws, aborts or prints. A null handle or an index out of range gives
 *   SEVM_INVALID, SEVM_NONE, NULL or 0, and a call that fails sets its results likewise.
 * Memory.  In a container, "physical memory" is its limit. Large jobs with the default `max_memory`
 *   also stop once all the jobs of the process together hold three quarters of physical memory.
 * Text.  Strings are UTF-8 and end in NUL, unless they come with a length. Offsets count bytes.
 * Growth.  Later versions add functions, constants, and fields at the end of structs. So start
 *   options from their _INIT macro, and reach the library's structs only by the pointers it gives.
 */
#ifndef SEVM_SEVM_H
#define SEVM_SEVM_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define SEVM_API __attribute__((visibility("default")))
#else
#define SEVM_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct sevm_diagnostics sevm_diagnostics;
typedef struct sevm_grammar sevm_grammar;
typedef struct sevm_parser sevm_parser;
typedef struct sevm_tree sevm_tree;
typedef struct sevm_forest sevm_forest;

/** The first five are the exit statuses of the command line. */
typedef int sevm_status;
enum {
  SEVM_OK = 0,
  SEVM_REJECTED = 1,    /**< The input is not in the language, or not in its encoding. */
  SEVM_INVALID = 2,     /**< A bad argument, a bad grammar, or a file that cannot be read. */
  SEVM_LIMIT = 3,       /**< A limit was reached, or the system has no more memory. */
  SEVM_UNSUPPORTED = 4, /**< This engine, or this version of the library, cannot do that. */
  SEVM_CANCELLED = 5    /**< See `sevm_parser_cancel`. */
};

/** No node, or no offset. */
#define SEVM_NONE UINT32_MAX

/* ---- The library ---------------------------------------------------------------------------- */

/** As in "0.1.0". The string is static. Safe from any thread. */
SEVM_API const char* sevm_version(void);

/** `message` lasts for the call, which may come on any thread and must not call the library. */
typedef void (*sevm_log_fn)(void* context, const char* message);

/** Sends the process's log of debugging messages to `log`, or with NULL nowhere. Both arguments are
 * kept until the next call. Calls of `log` never overlap, and the one before is not called once
 * this has returned. Safe from any thread. */
SEVM_API sevm_status sevm_set_log(sevm_log_fn log, void* context);

/* ---- Diagnostics ---------------------------------------------------------------------------- */

enum { SEVM_SEVERITY_ERROR = 0, SEVM_SEVERITY_WARNING = 1 };

/** No string is NULL. The wording of messages may change from one version to the next. */
typedef struct sevm_diagnostic {
  int severity;
  uint32_t offset; /**< In the decoded text of `file`. */
  uint32_t line;   /**< From 1; 0 if it concerns the file as a whole. */
  uint32_t column; /**< From 1, in characters. */
  const char* file;
  const char* message;
  const char* rendered;        /**< As the command line prints it, ending in a newline. */
  const char* found;           /**< For a rejection, what stood at the place; otherwise empty. */
  const char* const* expected; /**< For a rejection, the terminals that were wanted there. */
  size_t expected_count;
} sevm_diagnostic;

SEVM_API size_t sevm_diagnostics_count(const sevm_diagnostics* list);
/** Lasts as long as the list. */
SEVM_API const sevm_diagnostic* sevm_diagnostics_get(const sevm_diagnostics* list, size_t index);
/** All of them, rendered. Lasts as long as the list. Never NULL. */
SEVM_API const char* sevm_diagnostics_text(const sevm_diagnostics* list);
/** Deletes a list from `sevm_compile_*`, which no thread is reading. NULL is allowed. */
SEVM_API void sevm_diagnostics_delete(sevm_diagnostics* list);

/* ---- Grammars ------------------------------------------------------------------------------- */

/** Gives the bytes of the grammar file at `path`, which is already joined to the folder of the file
 * that imports it, and returns SEVM_OK. The bytes stay the callback's, and must last until it is
 * called again or the compilation ends. To refuse, it returns any other status, and may give the
 * reason in place of the bytes. It is called only on the compiling thread. */
typedef sevm_status (*sevm_import_fn)(void* context, const char* path, const char** bytes,
                                      size_t* length);

/** In every field but `size`, zero is the default. */
typedef struct sevm_compile_options {
  size_t size;             /**< Of this struct, as the caller knows it. */
  const char* start;       /**< The start rule, in place of the grammar's own. */
  sevm_import_fn importer; /**< Reads every file, in place of the file system. */
  void* import_context;
  int unoptimised;        /**< As `-O0`. */
  int no_cache;           /**< Neither read nor keep native code on disk. */
  const char* disable;    /**< As `--disable`, for measurements. The names may change. */
  uint64_t max_memory;    /**< For compiling, in bytes. The default is half of physical memory. */
  double timeout_seconds; /**< For compiling. The default is no limit. */
} sevm_compile_options;
#define SEVM_COMPILE_OPTIONS_INIT \
  { sizeof(sevm_compile_options), NULL, NULL, NULL, 0, 0, NULL, 0, 0 }

/** Compiles a grammar file, whose ending selects the reader. `options` may be NULL. The caller owns
 * `*grammar`, which is NULL on failure. Unless `diagnostics` is NULL, the caller also owns
 * `*diagnostics`, whatever the status: the errors and warnings, or NULL if memory ran out.
 * Safe from any thread. */
SEVM_API sevm_status sevm_compile_file(const char* path, const sevm_compile_options* options,
                                       sevm_grammar** grammar, sevm_diagnostics** diagnostics);

/** The same, as if `text` were in the file `name`. With NULL, that is "grammar.sevm". */
SEVM_API sevm_status sevm_compile_text(const char* text, size_t length, const char* name,
                                       const sevm_compile_options* options, sevm_grammar** grammar,
                                       sevm_diagnostics** diagnostics);

/** Gives up the handle, which no other call is using. Its parsers keep the grammar alive, and may
 * be running. NULL is allowed. */
SEVM_API void sevm_grammar_delete(sevm_grammar* grammar);

/** The MIR of one rule or, with NULL, of the whole grammar. SEVM_INVALID if there is no such rule.
 * It keeps to the limits that the grammar was compiled under. The caller owns `*text`, and deletes
 * it with `sevm_string_delete`. */
SEVM_API sevm_status sevm_grammar_mir(const sevm_grammar* grammar, const char* rule, char** text);
/** NULL is allowed. Safe from any thread. */
SEVM_API void sevm_string_delete(char* text);

/* ---- Parsers -------------------------------------------------------------------------------- */

/** All engines give the same results. */
typedef int sevm_engine;
enum {
  SEVM_ENGINE_AUTO = 0,   /**< Interprets, and moves to native code when that pays or is cached. */
  SEVM_ENGINE_INTERP = 1, /**< Starts no thread, loads no module and touches no cache. */
  SEVM_ENGINE_JIT = 2,    /**< Waits for native code before it parses. */
  /* The other back ends start no thread either. The last two do not run every grammar. */
  SEVM_ENGINE_GLL = 3,
  SEVM_ENGINE_SGTDBF = 4,
  SEVM_ENGINE_ELR = 5,
  SEVM_ENGINE_PEG = 6
};

/** How SEVM_ENGINE_ELR merges and filters its items. */
enum { SEVM_TABULAR_ELR = 0, SEVM_TABULAR_LC = 1, SEVM_TABULAR_PLR = 2, SEVM_TABULAR_CP = 3 };

/** In every field but `size`, zero is the default. */
typedef struct sevm_parser_options {
  size_t size; /**< Of this struct, as the caller knows it. */
  sevm_engine engine;
  int recognize; /**< Only accept or reject: build no forest. */
  /** As `--encoding`. The default is UTF-8, or what a byte-order mark says. A mark is skipped.
   * A grammar that reads bytes takes its input as it is. */
  const char* encoding;
  uint64_t max_memory; /**< Held at one time, in bytes. The default is half of physical memory. */
  double timeout_seconds; /**< For each call that parses or reads. The default is no limit. */
  int tabular;            /**< As `--tabular`. */
  int no_memo;            /**< As `--memo off`. */
} sevm_parser_options;
#define SEVM_PARSER_OPTIONS_INIT \
  { sizeof(sevm_parser_options), 0, 0, NULL, 0, 0, 0, 0 }

/** The caller owns `*parser`. `options` may be NULL. An unknown encoding is SEVM_INVALID; an engine
 * or an option from a later version is SEVM_UNSUPPORTED. */
SEVM_API sevm_status sevm_parser_new(const sevm_grammar* grammar,
                                     const sevm_parser_options* options, sevm_parser** parser);
/** Ends the life of all that was borrowed from it. NULL is allowed. */
SEVM_API void sevm_parser_delete(sevm_parser* parser);

/** Parses `input`, which is not copied: it must stay unchanged for as long as the result is read.
 * `name` is for diagnostics; with NULL, it is "<input>". Whatever the status, the parser can be
 * used again, and it reuses its memory. */
SEVM_API sevm_status sevm_parse(sevm_parser* parser, const char* input, size_t length,
                                const char* name);

/** Why the last parse, or a reading of it since, failed. Empty after a parse that succeeded. The
 * list is the parser's, and its contents last until the next parse or the next call that fails. */
SEVM_API const sevm_diagnostics* sevm_parser_diagnostics(const sevm_parser* parser);

/** Makes the call in progress end soon with SEVM_CANCELLED, unless it finishes first. The parser
 * then stays cancelled: every call that parses or reads fails at once, until `sevm_parser_resume`.
 * So a request is never lost, whenever it comes. Safe from any thread, and from a signal handler,
 * as long as the parser exists. */
SEVM_API void sevm_parser_cancel(sevm_parser* parser);
/** Withdraws all cancellations so far. Call it before a job, and before anyone can cancel that job.
 * Safe from any thread. */
SEVM_API void sevm_parser_resume(sevm_parser* parser);

/** The text that offsets refer to: the last input, decoded and without its byte-order mark. It need
 * not end in NUL. It may be part of the input, and otherwise lasts until the next parse. */
SEVM_API const char* sevm_parser_text(const sevm_parser* parser, size_t* length);

/** The line and column of an offset in that text, both from 1. Lines end at LF, CRLF or CR, and
 * columns count characters. Takes constant time, after one pass over the text. Either result may
 * be NULL. */
SEVM_API sevm_status sevm_parser_locate(sevm_parser* parser, uint32_t offset, uint32_t* line,
                                        uint32_t* column);

/** Sums over all of a parser's parses. */
typedef struct sevm_statistics {
  uint64_t bytes;
  double compile_seconds; /**< Spent preparing the engine, or waiting for native code. */
  double parse_seconds;
  uint64_t forest_bytes;
  uint64_t peak_bytes;  /**< The most that one parse held at one time. */
  size_t counter_count; /**< The engine's own counters, which may change between versions. */
  const char* const* counter_names;
  const uint64_t* counter_values;
} sevm_statistics;

/** The result is the parser's, and lasts until this is called again. NULL if memory ran out. */
SEVM_API const sevm_statistics* sevm_parser_statistics(sevm_parser* parser);

/* ---- Reading a parse ------------------------------------------------------------------------
 *
 * These work within the parser's limits. After a parse that failed they return its status, and with
 * no parse, or one that only recognised, SEVM_INVALID. Once one has reached a limit or has been
 * cancelled, all return that status until the next parse; what they gave before stays valid.
 * Every result is the parser's, and lasts until the next parse or the next walk that succeeds. */

/** The number of trees in decimal, or "infinite". */
SEVM_API sevm_status sevm_parser_count(sevm_parser* parser, const char** count);
/** The picked tree: the one that the command line prints. */
SEVM_API sevm_status sevm_parser_tree(sevm_parser* parser, const sevm_tree** tree);
/** Warnings that say where the picked tree was one of several. Empty if there is only one. */
SEVM_API sevm_status sevm_parser_ambiguities(sevm_parser* parser, const sevm_diagnostics** list);
/** All the trees, with what they have in common shared. */
SEVM_API sevm_status sevm_parser_forest(sevm_parser* parser, const sevm_forest** forest);

/* ---- The picked tree ------------------------------------------------------------------------
 *
 * Nodes are numbered in preorder, from 0 for the root. Hidden rules are replaced by their children,
 * and spans leave out leading layout. Strings last as long as the tree. */

typedef uint32_t sevm_node;

/** The number of nodes. */
SEVM_API uint32_t sevm_tree_size(const sevm_tree* tree);
/** Whether the input has other trees too. */
SEVM_API int sevm_tree_is_ambiguous(const sevm_tree* tree);

/** Empty for the leaf of a label, which has no rule. */
SEVM_API const char* sevm_node_rule(const sevm_tree* tree, sevm_node node);
/** Empty if it has none. */
SEVM_API const char* sevm_node_label(const sevm_tree* tree, sevm_node node);
SEVM_API uint32_t sevm_node_start(const sevm_tree* tree, sevm_node node);
SEVM_API uint32_t sevm_node_end(const sevm_tree* tree, sevm_node node);
/** A part of `sevm_parser_text`, so it does not end in NUL. */
SEVM_API const char* sevm_node_text(const sevm_tree* tree, sevm_node node, size_t* length);

/** Both take constant time, and give SEVM_NONE if there is no such node. */
SEVM_API sevm_node sevm_node_parent(const sevm_tree* tree, sevm_node node);
SEVM_API sevm_node sevm_node_next_sibling(const sevm_tree* tree, sevm_node node);
/** These three step through the children. To visit all, take child 0 and then each next sibling. */
SEVM_API uint32_t sevm_node_child_count(const sevm_tree* tree, sevm_node node);
SEVM_API sevm_node sevm_node_child(const sevm_tree* tree, sevm_node node, uint32_t index);
/** The first child with that label. */
SEVM_API sevm_node sevm_node_child_by_label(const sevm_tree* tree, sevm_node node,
                                            const char* label);

/* ---- The forest -----------------------------------------------------------------------------
 *
 * A graph whose root is node 0. To get a tree, take one child of each choice and put the children
 * of each sequence in its place; no two ways give the same tree. Independent ambiguities are
 * separate choices, so they add to the size of the graph and do not multiply it. Hidden rules are
 * kept. A node may have many parents, and with a cyclic grammar may be its own descendant: mark the
 * nodes that you have visited. */

enum {
  SEVM_FOREST_RULE = 0,        /**< A rule or a token, with its children in order. */
  SEVM_FOREST_SEQUENCE = 1,    /**< Just its children, in order. */
  SEVM_FOREST_CHOICE = 2,      /**< Any one of its children: two or more, in no stated order. */
  SEVM_FOREST_LABEL_START = 3, /**< These two have no children and no width. Among the children */
  SEVM_FOREST_LABEL_END = 4    /**< of a rule in any tree, they bracket what a label covers. */
};

typedef struct sevm_forest_node {
  int kind;
  /** It repeats an empty child without bound, and only some numbers of repetitions are listed. */
  int endless;
  const char* name; /**< Of the rule or the label; otherwise empty. */
  /** Leading layout is left out, but what matched nothing may lie on either side of layout. A
   * choice or a sequence spans the nodes in it, and not the literals around them. */
  uint32_t start;
  uint32_t end;
  const uint32_t* children;
  size_t child_count;
} sevm_forest_node;

/** The number of nodes. */
SEVM_API uint32_t sevm_forest_size(const sevm_forest* forest);
/** Lasts as long as the forest. */
SEVM_API const sevm_forest_node* sevm_forest_get(const sevm_forest* forest, uint32_t index);

/* ---- Semantic actions -----------------------------------------------------------------------
 *
 * A walk goes through every reading of the parse from left to right, and threads one word through
 * each: the environment. The alternatives of a choice each start from the environment at the
 * choice. Readings that come to a node with the same word share the calls for it. So an action
 * changes nothing that an environment points to, but replaces it; and it decides by its arguments
 * alone. */

/** A node as a tree would show it. It lasts for the call, and its strings until the next parse. */
typedef struct sevm_event {
  const char* rule;  /**< Empty for the leaf of a label. */
  const char* label; /**< Empty if it has none. */
  const char* text;  /**< `end - start` bytes of `sevm_parser_text`. */
  uint32_t start;
  uint32_t end;
  const void* outer; /**< The environment as it was before the node was entered. */
} sevm_event;

typedef int sevm_verdict;
enum {
  SEVM_KEEP = 0, /**< The reading goes on. */
  SEVM_DROP = 1, /**< The reading ends here, with no further call for it. */
  SEVM_STOP = 2  /**< The walk ends here. */
};

/** `enter` comes before a node's children. `filter` and then `exit` come after them, for each
 * environment that they leave. Any may be NULL. All are called on the walking thread, and may read
 * the parser, but not parse with it, walk it or delete it. */
typedef struct sevm_actions {
  size_t size; /**< Of this struct, as the caller knows it. */
  void* context;
  sevm_verdict (*enter)(void* context, const sevm_event* node, const void** environment);
  sevm_verdict (*filter)(void* context, const sevm_event* node, const void* environment);
  sevm_verdict (*exit)(void* context, const sevm_event* node, const void** environment);
} sevm_actions;
#define SEVM_ACTIONS_INIT \
  { sizeof(sevm_actions), NULL, NULL, NULL, NULL }

/** Walks from `*environment`, or with NULL from a null one, and fails as "Reading a parse" says.
 * After SEVM_OK, the parse has only the readings that survived, and `*environment` is the last of
 * the picked tree. SEVM_REJECTED says that none survived, and SEVM_CANCELLED may say that an action
 * stopped the walk. Either leaves the parse as it was, and the diagnostics say where it happened.
 * A walk that fails leaves `*environment` alone. The library never follows an environment. */
SEVM_API sevm_status sevm_parser_walk(sevm_parser* parser, const sevm_actions* actions,
                                      const void** environment);

#ifdef __cplusplus
}
#endif

#endif /* SEVM_SEVM_H */
