// The command line, read and checked. Only arguments.cpp sees CLI11, which is slow to compile.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "sevm/console.h"
#include "support/budget.h"

namespace sevm::cli {

enum class Command { Parse, Check, Mir, Convert, Trace, Inspect, Test };
enum class Format { Tree, Sexp, Json, Count, Forest, Dot, None };
enum class MirFormat { Text, Dot, Llvm, Assembly };
enum class OnAmbiguity { Warn, Error, Allow };

struct Arguments {
  Command command = Command::Parse;
  std::string grammar;
  sevm_compile_options compile = SEVM_COMPILE_OPTIONS_INIT;  ///< But for the next two.
  std::string start;
  std::string disable;

  // For the commands that parse.
  std::vector<std::string> files;  ///< Inputs, where "-" is standard input; or corpora.
  sevm_parser_options parse = SEVM_PARSER_OPTIONS_INIT;  ///< But for the encoding.
  Format format = Format::Tree;
  OnAmbiguity ambiguity = OnAmbiguity::Warn;
  std::string encoding;
  unsigned jobs = 1;
  bool stats = false;

  // For `mir`.
  std::string rule;
  MirFormat mir_format = MirFormat::Text;
  std::string after;  ///< The name of a pass.
  bool lines = false;

  std::string page;     ///< For `inspect`.
  bool update = false;  ///< For `test`.

  Limits limits() const { return {parse.max_memory, parse.timeout_seconds}; }
};

/// An Exit if there is nothing more to do: help, the version or an error has been printed.
std::variant<Arguments, Exit> read_arguments(int argc, const char* const* argv);

}  // namespace sevm::cli
