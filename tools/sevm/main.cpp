// The sevm program: reads the arguments, compiles the grammar, and runs one command on it.
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <new>

#include "sevm/commands.h"

#if defined(__has_feature)
#define SEVM_HAS_FEATURE(name) __has_feature(name)
#else
#define SEVM_HAS_FEATURE(name) 0
#endif

namespace sevm::cli {
namespace {

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || \
    SEVM_HAS_FEATURE(address_sanitizer) || SEVM_HAS_FEATURE(thread_sanitizer)
constexpr bool kSanitized = true;
#else
constexpr bool kSanitized = false;
#endif

Exit compile_and_run(Context& context) {
  const auto started = std::chrono::steady_clock::now();
  context.compiled = api::Grammar::from_file(context.arguments.grammar, context.arguments.compile);
  context.compile_seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
  if (context.compiled.status != api::Status::Ok) {
    for (const Diagnostic& diagnostic : context.compiled.diagnostics) report(diagnostic);
    return exit_for(context.compiled.status);
  }
  switch (context.arguments.command) {
    case Command::Check:
      return run_check(context);
    case Command::Mir:
      return run_mir(context);
    case Command::Parse:
      break;
  }
  return run_parse(context);
}

Exit run(int argc, const char* const* argv, Context& context) {
  try {
    std::variant<Arguments, Exit> read = read_arguments(argc, argv);
    if (const Exit* done = std::get_if<Exit>(&read)) return *done;
    context.arguments = std::move(*std::get_if<Arguments>(&read));
    return compile_and_run(context);
  } catch (const LimitReached& limit) {
    report(plain_error(limit.what()));
  } catch (const std::bad_alloc&) {
    report(plain_error(kOutOfMemory));
  }
  return Exit::Limit;
}

}  // namespace
}  // namespace sevm::cli

int main(int argc, char** argv) {
  // A closed pipe, or a file at its size limit, is then an error from write().
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  sevm::cli::Context context;
  const auto status = static_cast<int>(sevm::cli::run(argc, argv, context));
  // Nothing is buffered, and destroying the grammar would wait for native code that is still being
  // compiled. A sanitizer needs the ordinary way out to make its report.
  if (!sevm::cli::kSanitized) std::_Exit(status);
  return status;
}
