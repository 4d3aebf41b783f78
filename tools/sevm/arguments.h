// The command line, read and checked. Only arguments.cpp sees CLI11, which is slow to compile.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "api/parser.h"
#include "sevm/console.h"

namespace sevm::cli {

enum class Command { Parse, Check, Mir };
enum class Format { Tree, Sexp, Json, Count, None };
enum class OnAmbiguity { Warn, Error, Allow };

struct Arguments {
  Command command = Command::Parse;
  std::string grammar;
  api::CompileOptions compile;

  // For `parse`.
  std::vector<std::string> files;  ///< At least one; "-" is standard input.
  api::ParseOptions parse;
  Format format = Format::Tree;
  OnAmbiguity ambiguity = OnAmbiguity::Warn;
  std::string encoding;
  unsigned jobs = 1;
  bool stats = false;

  // For `mir`.
  std::string rule;
};

/// An Exit if there is nothing more to do: help, the version or an error has been printed.
std::variant<Arguments, Exit> read_arguments(int argc, const char* const* argv);

}  // namespace sevm::cli
