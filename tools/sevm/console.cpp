#include "sevm/console.h"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "support/file.h"

namespace sevm::cli {
namespace {

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

/// A busy reader may be late by more than a short time limit.
constexpr double kLeastPatience = 1;
double patience_seconds = 0;
std::atomic<bool> errors_are_stalled = false;

void write_error(std::string_view text) {
  if (errors_are_stalled) return;
  errors_are_stalled = write_all(STDERR_FILENO, text, patience_seconds) == ETIME;
}

}  // namespace

void limit_writes(double timeout_seconds) {
  patience_seconds = timeout_seconds > 0 ? std::max(timeout_seconds, kLeastPatience) : 0;
}

Exit write(Stream stream, std::string_view text) {
  if (stream == Stream::Err) {
    write_error(text);
    return Exit::Ok;
  }
  const int error = write_all(STDOUT_FILENO, text, patience_seconds);
  if (error == 0) return Exit::Ok;
  const std::string reason =
      error == ETIME ? "its reader did not keep up with the time limit; --timeout raises it"
                     : std::generic_category().message(error);
  report(plain_error("cannot write to standard output: " + reason));
  return error == ETIME ? Exit::Limit : Exit::Invalid;
}

bool errors_go_to_terminal() {
  static const bool terminal = isatty(STDERR_FILENO) != 0 && environment("TERM") != "dumb";
  return terminal;
}

std::string rendered(const Diagnostic& diagnostic) {
  return render(diagnostic, errors_go_to_terminal() && environment("NO_COLOR").empty());
}

Diagnostic plain_error(std::string message, std::string_view file) {
  return {.file = std::string(file), .message = std::move(message)};
}

void report(const Diagnostic& diagnostic) { write_error(rendered(diagnostic)); }

}  // namespace sevm::cli
