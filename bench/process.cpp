#include "process.h"

#include <fcntl.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <system_error>

namespace sevm::bench {
namespace {

constexpr unsigned kMostSeconds = 120;

template <class T>
T checked(T result, const char* call) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), call);
  return result;
}

/// A file in memory: unlike a pipe, it needs no reader beside the program that is timed.
class Capture {
 public:
  Capture() = default;
  Capture(const Capture&) = delete;
  Capture& operator=(const Capture&) = delete;
  ~Capture() { close(file_); }

  void replace(int stream) const { dup2(file_, stream); }
  std::string text() const {
    std::string bytes(checked(lseek(file_, 0, SEEK_END), "lseek"), '\0');
    bytes.resize(checked(pread(file_, bytes.data(), bytes.size(), 0), "pread"));
    return bytes;
  }

 private:
  int file_ = checked(memfd_create("output", MFD_CLOEXEC), "memfd_create");
};

}  // namespace

Finished run(const Command& command) {
  std::vector<char*> arguments;
  for (const std::string& word : command) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  const Capture out;
  const Capture err;

  // A child's peak RSS is at least what it starts with. That is this process's heap under fork, and
  // its peak RSS under posix_spawn.
  malloc_trim(0);
  const auto start = std::chrono::steady_clock::now();
  const pid_t child = checked(fork(), "fork");
  if (child == 0) {
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    out.replace(STDOUT_FILENO);
    err.replace(STDERR_FILENO);
    alarm(kMostSeconds);
    execvp(arguments[0], arguments.data());
    std::perror(arguments[0]);
    _exit(127);
  }
  int status = 0;
  rusage usage{};
  checked(wait4(child, &status, 0, &usage), "wait4");
  const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
  return {.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          .out = out.text(),
          .err = err.text(),
          .seconds = time.count(),
          .peak_rss = 1024.0 * static_cast<double>(usage.ru_maxrss)};
}

}  // namespace sevm::bench
