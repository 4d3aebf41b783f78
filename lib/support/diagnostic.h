// Errors and warnings, about grammars and inputs alike, and how they are shown.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace sevm {

/// A grammar file, decoded to UTF-8.
struct Source {
  std::string name;
  std::string text;
};

/// A stretch of a Source. Whoever holds the syntax tree or the MIR keeps the Source alive.
struct Place {
  const Source* source = nullptr;
  uint32_t offset = 0;
  uint32_t length = 0;
};

/// Both from 1. Lines end at LF, CRLF or CR; columns count characters.
struct LineColumn {
  uint32_t line = 1;
  uint32_t column = 1;
};

enum class Severity { Error, Warning };

struct Diagnostic {
  Severity severity = Severity::Error;
  bool limit = false;  ///< The error is that a stated limit was reached.
  std::string file;
  uint32_t offset = 0;
  LineColumn at = {0, 0};  ///< Line 0: it concerns the file as a whole.
  std::string message;
  std::string excerpt;        ///< The line, cut to a window if long, and safe for a terminal.
  uint32_t caret_column = 0;  ///< Terminal cells before the caret, within the excerpt.
  uint32_t caret_length = 1;
  std::vector<std::string> notes;
  std::string help;                   ///< A likely fix.
  std::vector<std::string> expected;  ///< For a rejection: the terminals that were wanted,
  std::string found;                  ///< and what stood there instead.
};

using Diagnostics = std::vector<Diagnostic>;

/// A diagnostic for `length` bytes at `offset` of `text`. With `bytes`, a column is a byte.
Diagnostic diagnostic_at(Severity severity, std::string_view file, std::string_view text,
                         uint32_t offset, uint32_t length, std::string message, bool bytes = false);
Diagnostic error_at(const Place& place, std::string message, std::string help = {});
Diagnostic warning_at(const Place& place, std::string message, std::string help = {});
/// An error about a file as a whole.
Diagnostic error_in(std::string_view file, std::string message, std::string help = {});
bool has_errors(const Diagnostics& diagnostics);
bool reached_limit(const Diagnostics& diagnostics);

/// `FILE:LINE:COLUMN: error: MESSAGE`, the excerpt with its caret, the notes and the help.
std::string render(const Diagnostic& diagnostic, bool colour = false);

/// `text` in double quotes, escaped as in a grammar, and safe for a terminal.
std::string quote(std::string_view text);

}  // namespace sevm
