// The sevm program: reads the arguments, compiles the grammar, and runs one command on it.
#include <algorithm>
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

/// Reports its errors, and its warnings only beside those.
sevm_status compile(Context& context) {
  const Arguments& arguments = context.arguments;
  sevm_compile_options options = arguments.compile;
  options.start = arguments.start.c_str();
  options.disable = arguments.disable.c_str();
  if (!arguments.after.empty()) options.unoptimised = 1;  // `sevm mir` then runs the passes itself.
  sevm_grammar* grammar = nullptr;
  sevm_diagnostics* diagnostics = nullptr;
  const auto started = std::chrono::steady_clock::now();
  const sevm_status status =
      sevm_compile_file(arguments.grammar.c_str(), &options, &grammar, &diagnostics);
  context.compile_seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
  context.grammar.reset(grammar);
  const Owned<sevm_diagnostics> owned(diagnostics, sevm_diagnostics_delete);
  if (diagnostics == nullptr) throw std::bad_alloc();
  if (status != SEVM_OK) std::ranges::for_each(diagnostics->items, report);
  return status;
}

Exit compile_and_run(Context& context) {
  const Arguments& arguments = context.arguments;
  if (arguments.command == Command::Check) return run_check(arguments);
  if (arguments.command == Command::Convert) return run_convert(arguments);
  if (const sevm_status status = compile(context); status != SEVM_OK) return exit_for(status);
  switch (arguments.command) {
    case Command::Mir:
      return run_mir(context);
    case Command::Trace:
      return run_trace(context);
    case Command::Inspect:
      return run_inspect(context);
    case Command::Test:
      return run_test(context);
    default:
      return run_parse(context);
  }
}

Exit run(int argc, const char* const* argv, Context& context) {
  try {
    std::variant<Arguments, Exit> read = read_arguments(argc, argv);
    if (const Exit* done = std::get_if<Exit>(&read)) return *done;
    context.arguments = std::move(*std::get_if<Arguments>(&read));
    limit_writes(context.arguments.limits().timeout_seconds);
    return compile_and_run(context);
  } catch (const runtime::CannotRun& refusal) {
    report(refusal.diagnostic());
    return exit_for(SEVM_UNSUPPORTED);
  } catch (const LimitReached& limit) {
    report(plain_error(limit.what()));
  } catch (const std::bad_alloc&) {
    report(plain_error(api::kOutOfMemory));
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
