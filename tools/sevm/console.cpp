#include "sevm/console.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

namespace sevm::cli {
namespace {

std::error_code write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(static_cast<size_t>(written));
    } else if (errno == EAGAIN) {  // Whoever shares the descriptor made it non-blocking.
      pollfd ready{descriptor, POLLOUT, 0};
      poll(&ready, 1, -1);
    } else if (errno != EINTR) {
      return {errno, std::generic_category()};
    }
  }
  return {};
}

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

}  // namespace

bool write(Stream stream, std::string_view text) {
  const std::error_code error =
      write_all(stream == Stream::Out ? STDOUT_FILENO : STDERR_FILENO, text);
  if (!error || stream == Stream::Err) return true;
  write_all(STDERR_FILENO,
            rendered(plain_error("cannot write to standard output: " + error.message())));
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
