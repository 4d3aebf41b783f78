#include "sevm/console.h"

#include <unistd.h>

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

}  // namespace

bool write(Stream stream, std::string_view text) {
  const int error = write_all(stream == Stream::Out ? STDOUT_FILENO : STDERR_FILENO, text);
  if (error == 0 || stream == Stream::Err) return true;
  write_all(STDERR_FILENO, rendered(plain_error("cannot write to standard output: " +
                                                std::generic_category().message(error))));
  return false;
}

Exit write_result(std::string_view text) {
  return write(Stream::Out, text) ? Exit::Ok : Exit::Invalid;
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

void report(const Diagnostic& diagnostic) { write(Stream::Err, rendered(diagnostic)); }

}  // namespace sevm::cli
