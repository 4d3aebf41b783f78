#include "sevm/arguments.h"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "api/engines.h"
#include "support/encoding.h"

namespace sevm::cli {
namespace {

constexpr unsigned kMostJobs = 1024;

template <class T, size_t N>
using Names = std::array<std::pair<std::string_view, T>, N>;

constexpr Names<Format, 7> kFormats = {{{"tree", Format::Tree},
                                        {"sexp", Format::Sexp},
                                        {"json", Format::Json},
                                        {"count", Format::Count},
                                        {"forest", Format::Forest},
                                        {"dot", Format::Dot},
                                        {"none", Format::None}}};
constexpr Names<MirFormat, 4> kMirFormats = {{{"text", MirFormat::Text},
                                              {"dot", MirFormat::Dot},
                                              {"llvm", MirFormat::Llvm},
                                              {"asm", MirFormat::Assembly}}};
constexpr Names<OnAmbiguity, 3> kAmbiguityModes = {
    {{"warn", OnAmbiguity::Warn}, {"error", OnAmbiguity::Error}, {"allow", OnAmbiguity::Allow}}};

constexpr Names<int, 4> kTabulars = {{{"lc", SEVM_TABULAR_LC},
                                      {"plr", SEVM_TABULAR_PLR},
                                      {"elr", SEVM_TABULAR_ELR},
                                      {"cp", SEVM_TABULAR_CP}}};
constexpr Names<int, 2> kMemoModes = {{{"on", 0}, {"off", 1}}};

[[noreturn]] void refuse(std::string_view flag, std::string_view wanted, std::string_view given) {
  throw CLI::ValidationError(fmt::format("{} takes {}, not {}", flag, wanted, quote(given)));
}

template <class T, size_t N>
std::string listed(const Names<T, N>& names) {
  std::string list(names[0].first);
  for (size_t i = 1; i < N; ++i) list.append(i + 1 < N ? ", " : " or ").append(names[i].first);
  return list;
}

template <class T, size_t N>
T named(const Names<T, N>& names, std::string_view flag, std::string_view name) {
  for (const auto& [known, value] : names) {
    if (known == name) return value;
  }
  refuse(flag, listed(names), name);
}

/// Takes a number off the front of `text`; 0 unless it is positive and finite.
double take_positive(std::string_view& text) {
  double number = 0;
  const auto result = std::from_chars(text.data(), text.data() + text.size(), number);
  text.remove_prefix(result.ptr - text.data());
  return std::isfinite(number) && number > 0 ? number : 0;
}

size_t size_from(const std::string& text) {
  const std::string lowered = CLI::detail::to_lower(text);
  std::string_view unit = lowered;
  double bytes = take_positive(unit);
  const size_t power =
      unit.empty() ? std::string_view::npos : std::string_view("kmgt").find(unit[0]);
  if (power != std::string_view::npos) {
    bytes = std::ldexp(bytes, 10 * static_cast<int>(power + 1));
    unit.remove_prefix(unit.substr(1) == "ib" ? 2 : 1);
  }
  if (bytes < 1 || bytes > 0x1p62 || !(unit.empty() || unit == "b")) {
    refuse("--max-memory", "a size such as 256M", text);
  }
  return static_cast<size_t>(bytes);
}

double seconds_from(std::string_view text) {
  std::string_view rest = text;
  const double seconds = take_positive(rest);
  if (seconds == 0 || !rest.empty()) refuse("--timeout", "a positive number of seconds", text);
  return seconds;
}

unsigned jobs_from(std::string_view text) {
  std::string_view rest = text;
  const double jobs = take_positive(rest);
  if (jobs < 1 || jobs > kMostJobs || jobs != std::floor(jobs) || !rest.empty()) {
    refuse("-j", fmt::format("a number from 1 to {}", kMostJobs), text);
  }
  return static_cast<unsigned>(jobs);
}

/// A flag with one value. If it is given again, `take` sees each value in turn.
CLI::Option* add_value(CLI::App& command, const std::string& flag, const std::string& value_name,
                       const std::string& help, std::function<void(const std::string&)> take) {
  const auto take_each = [take = std::move(take)](const CLI::results_t& values) {
    std::ranges::for_each(values, take);
    return true;
  };
  return command.add_option(flag, CLI::callback_t(take_each), help)
      ->type_name(value_name)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

CLI::App& add_command(CLI::App& app, Arguments& arguments, Command which, const std::string& name,
                      const std::string& help) {
  CLI::App& command = *app.add_subcommand(name, help);
  command.callback([&arguments, which] { arguments.command = which; });
  command.add_option("GRAMMAR", arguments.grammar, "The grammar file")->required()->type_name("");
  return command;
}

void add_compile_flags(CLI::App& command, Arguments& arguments) {
  add_value(command, "--start", "RULE", "Start with another rule",
            [&](const std::string& rule) { arguments.start = rule; });
  add_value(command, "-O", "0", "Run no optimisation pass", [&](const std::string& level) {
    if (level != "0") refuse("-O", "only 0", level);
    arguments.compile.unoptimised = 1;
  });
  add_value(command, "--disable", "NAME,...", "Switch off any of " + listed(opt::kFeatures),
            [&](const std::string& name) {
              named(opt::kFeatures, "--disable", name);
              arguments.disable += name + ",";
            })
      ->delimiter(',');
}

void add_engine_choice(CLI::App& command, Arguments& arguments) {
  add_value(command, "--engine", "NAME", api::engine_names() + " (default: auto)",
            [&](const std::string& name) {
              const std::optional<api::EngineKind> engine = api::engine_named(name);
              if (!engine) refuse("--engine", api::engine_names(), name);
              arguments.parse.engine = static_cast<sevm_engine>(*engine);
            });
  add_value(command, "--tabular", "NAME", "For elr: " + listed(kTabulars) + " (default: elr)",
            [&](const std::string& name) {
              arguments.parse.tabular = named(kTabulars, "--tabular", name);
            });
  add_value(command, "--memo", "MODE", "For peg: " + listed(kMemoModes) + " (default: on)",
            [&](const std::string& name) {
              arguments.parse.no_memo = named(kMemoModes, "--memo", name);
            });
}

void add_limits(CLI::App& command, Arguments& arguments) {
  add_value(command, "--max-memory", "SIZE", "For each file, as in 256M (default: half of memory)",
            [&](const std::string& size) { arguments.parse.max_memory = size_from(size); });
  add_value(command, "--timeout", "SECONDS", "For each file", [&](const std::string& seconds) {
    arguments.parse.timeout_seconds = seconds_from(seconds);
  });
}

/// For every command that parses. The choice of engine is apart.
void add_parsing_flags(CLI::App& command, Arguments& arguments) {
  add_compile_flags(command, arguments);
  command.add_flag_callback(
      "--no-cache", [&] { arguments.compile.no_cache = 1; }, "Keep no native code on disk");
  add_limits(command, arguments);
}

void add_encoding(CLI::App& command, Arguments& arguments) {
  add_value(command, "--encoding", "NAME", "Of the inputs (default: UTF-8, or what a mark says)",
            [&](const std::string& name) {
              if (!is_known_encoding(name)) refuse("--encoding", "a name such as latin1", name);
              arguments.encoding = name;
            });
}

void add_parse(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_command(app, arguments, Command::Parse, "parse", "Parse files");
  command.add_option("FILE", arguments.files, "The inputs; none, or -, is standard input")
      ->type_name("");
  add_value(command, "--format", "NAME", listed(kFormats) + " (default: tree)",
            [&](const std::string& name) { arguments.format = named(kFormats, "--format", name); });
  command.add_flag_function(
      "--recognize", [&](int64_t count) { arguments.parse.recognize = count > 0 ? 1 : 0; },
      "Build no forest and print nothing");
  add_value(command, "--ambiguity", "MODE", listed(kAmbiguityModes) + " (default: warn)",
            [&](const std::string& name) {
              arguments.ambiguity = named(kAmbiguityModes, "--ambiguity", name);
            });
  command.add_flag("--stats", arguments.stats, "End standard error with times and counters");
  add_value(command, "-j", "N", "Parse N files in parallel",
            [&](const std::string& jobs) { arguments.jobs = jobs_from(jobs); });
  add_encoding(command, arguments);
  add_engine_choice(command, arguments);
  add_parsing_flags(command, arguments);
}

void add_mir(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_command(app, arguments, Command::Mir, "mir", "Print a grammar's MIR");
  add_value(command, "--rule", "RULE", "Print only this rule",
            [&](const std::string& rule) { arguments.rule = rule; });
  add_value(command, "--format", "NAME", listed(kMirFormats) + " (default: text)",
            [&](const std::string& name) {
              arguments.mir_format = named(kMirFormats, "--format", name);
            });
  add_value(command, "--after", "PASS", "Print the MIR as this pass leaves it",
            [&](const std::string& pass) { arguments.after = pass; });
  command.add_flag("--lines", arguments.lines, "Show the source line of each block");
  add_engine_choice(command, arguments);
  add_compile_flags(command, arguments);
  add_limits(command, arguments);
}

void add_one_input(CLI::App& command, Arguments& arguments) {
  const auto take = [&](const std::string& path) { arguments.files = {path}; };
  command
      .add_option_function<std::string>("FILE", take, "The input; none, or -, is standard input")
      ->type_name("");
  add_encoding(command, arguments);
  add_parsing_flags(command, arguments);
}

void add_workbench(CLI::App& app, Arguments& arguments) {
  CLI::App& trace =
      add_command(app, arguments, Command::Trace, "trace", "Print each step of a parse");
  add_one_input(trace, arguments);
  add_engine_choice(trace, arguments);

  CLI::App& inspect =
      add_command(app, arguments, Command::Inspect, "inspect", "Write a page to explore a parse");
  add_one_input(inspect, arguments);
  add_value(inspect, "-o", "PAGE", "The HTML file to write", [&](const std::string& page) {
    arguments.page = page;
  })->required();

  CLI::App& test = add_command(app, arguments, Command::Test, "test", "Run a grammar's examples");
  test.add_option("CORPUS", arguments.files, "The examples (default: the grammar's own)")
      ->type_name("");
  test.add_flag("--update", arguments.update, "Rewrite the expected trees");
  add_engine_choice(test, arguments);
  add_parsing_flags(test, arguments);
}

Exit usage_error(const CLI::App& app, std::string message) {
  const auto chosen = app.get_subcommands();
  Diagnostic error = plain_error(std::move(message));
  error.help = chosen.empty()
                   ? "`sevm --help` lists the commands"
                   : fmt::format("`sevm {} --help` lists the flags", chosen[0]->get_name());
  report(error);
  return Exit::Invalid;
}

}  // namespace

std::variant<Arguments, Exit> read_arguments(int argc, const char* const* argv) {
  Arguments arguments;
  CLI::App app("Parses text with any context-free grammar.", "sevm");
  app.set_version_flag("--version", "sevm " SEVM_VERSION);
  app.require_subcommand(0, 1);
  add_parse(app, arguments);
  add_limits(add_command(app, arguments, Command::Check, "check",
                         "Report a grammar's errors and warnings"),
             arguments);
  add_mir(app, arguments);
  add_workbench(app, arguments);
  add_limits(add_command(app, arguments, Command::Convert, "convert",
                         "Print an ABNF or PEG grammar as .sevm"),
             arguments);
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForVersion& version) {
    return write(Stream::Out, std::string(version.what()) + "\n");
  } catch (const CLI::CallForHelp&) {
    return write(Stream::Out, app.help());
  } catch (const CLI::ParseError& error) {
    const bool unknown = app.get_subcommands().empty() && argc > 1 && argv[1][0] != '-';
    return usage_error(app, unknown ? "there is no command " + quote(argv[1]) : error.what());
  }
  if (app.get_subcommands().empty()) return usage_error(app, "no command was given");
  if (std::ranges::count(arguments.files, "-") > 1) {
    return usage_error(app, "standard input can be read only once");
  }
  // Only the interpreter fills in a profile.
  if (arguments.command == Command::Inspect) arguments.parse.engine = SEVM_ENGINE_INTERP;
  if (arguments.files.empty() && arguments.command != Command::Test)
    arguments.files.emplace_back("-");
  arguments.compile.max_memory = arguments.parse.max_memory;
  arguments.compile.timeout_seconds = arguments.parse.timeout_seconds;
  return arguments;
}

}  // namespace sevm::cli
