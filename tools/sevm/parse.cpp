// `sevm parse`: each thread takes one file after another, with a parser of its own.
#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <system_error>
#include <thread>

#include "api/forest_graph.h"
#include "forest/ambiguity.h"
#include "forest/count.h"
#include "forest/print.h"
#include "sevm/input.h"
#include "sevm/ordered_output.h"
#include "support/encoding.h"

namespace sevm::cli {
namespace {

forest::TreeFormat tree_format(Format format) {
  if (format == Format::Sexp) return forest::TreeFormat::Sexp;
  if (format == Format::Json) return forest::TreeFormat::Json;
  return forest::TreeFormat::Indented;
}

class Worker {
 public:
  Worker(const Context& context, OrderedOutput& output)
      : arguments_(context.arguments), output_(output), parser_(new_parser(context)) {}

  void run() {
    while (const std::optional<size_t> file = output_.claim()) {
      file_ = *file;
      worst_ = std::max(worst_, process_within_limits());
      output_.finish(file_);
    }
  }

  Exit worst() const { return worst_; }
  const sevm_statistics& statistics() const {
    const sevm_statistics* statistics = sevm_parser_statistics(parser_.get());
    if (statistics == nullptr) throw std::bad_alloc();
    return *statistics;
  }

 private:
  const std::string& path() const { return arguments_.files[file_]; }
  const char* name() const { return input_name(path()); }

  void say(const Diagnostic& diagnostic) {
    output_.write(file_, Stream::Err, rendered(diagnostic));
  }

  void warn_of(const std::string& doubt) {
    if (!doubt.empty()) say({.severity = Severity::Warning, .file = name(), .message = doubt});
  }

  bool put(std::string_view text) {
    if (!text.empty()) mid_line_ = !text.ends_with('\n');
    return output_.write(file_, Stream::Out, text);
  }

  Exit stop_at_limit(std::string message) {
    if (mid_line_) put("\n");  // The next file's result starts on a line of its own.
    say(plain_error(std::move(message), name()));
    return Exit::Limit;
  }

  Exit process_within_limits() {
    try {
      return process();
    } catch (const LimitReached& limit) {
      return stop_at_limit(limit.what());
    } catch (const std::bad_alloc&) {
      return stop_at_limit(api::kOutOfMemory);
    }
  }

  Exit process() {
    const auto input = read_input(arguments_, path());
    const auto* unreadable = std::get_if<Unreadable>(&input);
    if (unreadable == nullptr) return parse(std::get<std::string>(input));
    say(unreadable->reason);
    return unreadable->status;
  }

  Exit parse(std::string_view input) {
    const sevm_status status = sevm_parse(parser_.get(), input.data(), input.size(), name());
    if (status != SEVM_OK) {
      for (const Diagnostic& error : parser_->diagnostics.items) say(error);
      return exit_for(status);
    }
    if (!parser_->bytes) warn_of(doubt_about(input, arguments_.encoding));
    if (arguments_.parse.recognize != 0 || arguments_.format == Format::None) return Exit::Ok;
    // The API would start the clock again, and --timeout is for all the work on a file.
    const forest::Parse& result = parser_->parser.result();
    if (arguments_.format == Format::Count) {
      put(forest::count_trees(*result.forest) + "\n");
    } else if (arguments_.format == Format::Forest) {
      api::print_graph(result, api::GraphFormat::Json, sink(result.forest->budget()));
    } else if (arguments_.format == Format::Dot) {
      api::print_graph(result, api::GraphFormat::Dot, sink(result.forest->budget()));
    } else {
      return print_tree(result);
    }
    return Exit::Ok;
  }

  forest::Sink sink(Budget& budget) {
    return [this, &budget](std::string_view text) {
      // A file does not time out for having waited on the files before it.
      if (output_.wait_for_room(file_, text.size())) budget.start(parser_->options.limits);
      return put(text);
    };
  }

  Exit print_tree(const forest::Parse& parse) {
    Budget& budget = parse.forest->budget();
    forest::Tree tree(budget);
    tree.build(parse);
    if (!tree.ambiguities().empty() && arguments_.ambiguity != OnAmbiguity::Allow) {
      const bool fatal = arguments_.ambiguity == OnAmbiguity::Error;
      const Severity severity = fatal ? Severity::Error : Severity::Warning;
      for (const Diagnostic& each : forest::report_ambiguities(tree, name(), severity)) say(each);
      if (fatal) return Exit::Rejected;
    }
    forest::print(tree, tree_format(arguments_.format), sink(budget));
    return Exit::Ok;
  }

  const Arguments& arguments_;
  OrderedOutput& output_;
  Owned<sevm_parser> parser_;
  size_t file_ = 0;
  bool mid_line_ = false;
  Exit worst_ = Exit::Ok;
};

/// The first worker runs on this thread.
void run_all(std::deque<Worker>& workers) {
  std::vector<std::jthread> threads;
  for (size_t i = 1; i < workers.size(); ++i) {
    try {
      threads.emplace_back(&Worker::run, &workers[i]);
    } catch (const std::system_error&) {
      break;  // The threads that did start take all the files.
    }
  }
  workers.front().run();
}

std::string statistics_line(const Context& context, const std::deque<Worker>& workers) {
  api::Statistics total{.compile_seconds = context.compile_seconds};
  for (const Worker& worker : workers) {
    const sevm_statistics& part = worker.statistics();
    total.bytes += part.bytes;
    total.compile_seconds += part.compile_seconds;
    total.parse_seconds += part.parse_seconds;
    total.counters["forest_bytes"] += part.forest_bytes;
    total.counters["peak_bytes"] = std::max(total.counters["peak_bytes"], part.peak_bytes);
    for (size_t i = 0; i < part.counter_count; ++i) {
      total.counters[part.counter_names[i]] += part.counter_values[i];
    }
  }
  std::string line =
      fmt::format(R"({{"engine":"{}","bytes":{},"compile_seconds":{:.9f},"parse_seconds":{:.9f})",
                  api::name_of(static_cast<api::EngineKind>(context.arguments.parse.engine)),
                  total.bytes, total.compile_seconds, total.parse_seconds);
  for (const auto& [name, count] : total.counters) line += fmt::format(R"(,"{}":{})", name, count);
  return line + "}\n";
}

}  // namespace

Exit run_parse(const Context& context) {
  const Arguments& arguments = context.arguments;
  if (context.grammar->grammar->module().bytes && !arguments.encoding.empty()) {
    report({.severity = Severity::Warning,
            .file = arguments.grammar,
            .message = "--encoding is ignored, because this grammar reads bytes"});
  }

  OrderedOutput output(arguments.files.size());
  std::deque<Worker> workers;
  while (workers.size() < std::min<size_t>(arguments.jobs, arguments.files.size())) {
    workers.emplace_back(context, output);
  }
  run_all(workers);

  Exit worst = output.close();
  for (const Worker& worker : workers) worst = std::max(worst, worker.worst());
  if (arguments.stats) write(Stream::Err, statistics_line(context, workers));
  return worst;
}

}  // namespace sevm::cli
