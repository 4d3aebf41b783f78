// `sevm test`: parses each example of each corpus, and compares the result with the expected one.
// The report goes to standard output. What keeps a corpus from being run goes to standard error.
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "forest/ambiguity.h"
#include "sevm/corpus.h"
#include "sevm/coverage.h"
#include "sevm/input.h"
#include "sevm/line_diff.h"
#include "support/atomic_file.h"

namespace sevm::cli {
namespace {

constexpr const char* kInputName = "<input>";
constexpr size_t kLineWidth = 80;

struct Outcome {
  ExampleResult result;
  Diagnostics reasons;  ///< The rejection, or an ambiguity that was not expected.
};

std::string complaint(const std::optional<ExampleResult>& expected, const ExampleResult& actual) {
  if (!expected) return "has no expected result; --update fills it in";
  if (expected->accepted() != actual.accepted()) {
    return actual.accepted() ? "was accepted, but should be rejected" : "was rejected";
  }
  if (!actual.accepted()) return "was rejected at another place";
  if (expected->ambiguous == actual.ambiguous) return "has another tree";
  return actual.ambiguous ? "is ambiguous" : "is not ambiguous";
}

std::string wrapped(const std::vector<std::string_view>& words) {
  std::string text;
  std::string line = " ";
  for (const std::string_view word : words) {
    if (line.size() > 1 && line.size() + 1 + word.size() > kLineWidth) {
      text += std::exchange(line, " ") + "\n";
    }
    line.append(" ").append(word);
  }
  return text + line + "\n";
}

/// The imported files that have a corpus of their own, which answers for their rules.
std::set<const Source*> tested_elsewhere(const mir::Module& module, const std::string& grammar) {
  std::set<const Source*> sources;
  for (const auto& source : module.sources) {
    const std::optional<std::string> corpus = find_own_corpus(source->name);
    if (corpus && corpus != find_own_corpus(grammar)) sources.insert(source.get());
  }
  return sources;
}

class Tester {
 public:
  explicit Tester(const Context& context)
      : arguments_(context.arguments),
        module_(context.grammar->grammar->module()),
        parser_(new_parser(context)),
        coverage_(module_) {}

  void run(const std::string& path) {
    path_ = path;
    std::optional<Corpus> corpus = load();
    if (!corpus) return;
    size_t replaced = 0;
    for (Example& example : corpus->examples) {
      run_within_limits(example);
      if (example.replacement) ++replaced;
    }
    if (replaced != 0) save(*corpus, replaced);
  }

  Exit finish() {
    if (passed_ + failed_ != 0) say(coverage_report());
    say(fmt::format("{} passed, {} failed\n", passed_, failed_));
    return std::max(worst_, output_);
  }

 private:
  void say(std::string_view text) {
    if (output_ == Exit::Ok) output_ = write(Stream::Out, text);
  }

  void give_up(Exit status, const Diagnostic& reason) {
    report(reason);
    worst_ = std::max(worst_, status);
  }

  Diagnostic about(const Example& example, Severity severity, std::string_view what) const {
    return {.severity = severity,
            .file = fmt::format("{}:{}:1", input_name(path_), example.line),
            .message = fmt::format("{} {}", quote(example.name), what)};
  }

  void fail(const Example& example, Exit status, std::string_view what) {
    say(render(about(example, Severity::Error, what)));
    worst_ = std::max(worst_, status);
    ++failed_;
  }

  std::optional<Corpus> load() {
    const auto bytes = read_input(arguments_, path_);
    if (const auto* unreadable = std::get_if<Unreadable>(&bytes)) {
      give_up(unreadable->status, unreadable->reason);
      return std::nullopt;
    }
    auto corpus = read_corpus(input_name(path_), std::get<std::string>(bytes));
    if (auto* good = std::get_if<Corpus>(&corpus)) return std::move(*good);
    give_up(Exit::Invalid, std::get<Diagnostic>(corpus));
    return std::nullopt;
  }

  void save(const Corpus& corpus, size_t replaced) {
    std::error_code ignored;
    const std::filesystem::path file = std::filesystem::canonical(path_, ignored);
    const std::string error = path_ != "-" && is_regular_file(file, ignored)
                                  ? write_file_atomically(file, bytes_of(corpus))
                                  : "it is not a regular file";
    if (error.empty()) {
      passed_ += replaced;
      say(fmt::format("updated {} result{} in {}\n", replaced, replaced == 1 ? "" : "s",
                      quote(path_)));
    } else {
      failed_ += replaced;
      give_up(Exit::Invalid, plain_error("cannot update the file: " + error, input_name(path_)));
    }
  }

  void run_within_limits(Example& example) {
    try {
      if (std::optional<Outcome> outcome = parse(example)) judge(example, *outcome);
    } catch (const LimitReached& limit) {
      fail(example, Exit::Limit, fmt::format("was stopped: {}", limit.what()));
    } catch (const std::bad_alloc&) {
      fail(example, Exit::Limit, fmt::format("was stopped: {}", api::kOutOfMemory));
    }
  }

  /// Nothing if the parser reached no verdict.
  std::optional<Outcome> parse(const Example& example) {
    const sevm_status status =
        sevm_parse(parser_.get(), example.input.data(), example.input.size(), kInputName);
    if (status == SEVM_OK) return read_forest(example, parser_->parser.result());
    const Diagnostics& errors = parser_->diagnostics.items;
    if (errors.empty()) throw std::bad_alloc();
    if (status == SEVM_REJECTED) return Outcome{{.rejected_at = errors.front().at}, errors};
    if (status == SEVM_UNSUPPORTED) throw runtime::CannotRun(errors.front());
    fail(example, exit_for(status), "was stopped: " + errors.front().message);
    return std::nullopt;
  }

  Outcome read_forest(const Example& example, const forest::Parse& parse) {
    coverage_.add(*parse.forest);
    forest::Tree tree(parse.forest->budget());
    tree.build(parse);
    Outcome outcome{.result = result_of(tree)};
    if (!example.expected || !example.expected->ambiguous) {
      outcome.reasons = forest::report_ambiguities(tree, kInputName, Severity::Warning, 1);
    }
    return outcome;
  }

  void judge(Example& example, Outcome& outcome) {
    const std::optional<ExampleResult>& expected = example.expected;
    ExampleResult& actual = outcome.result;
    if (expected && satisfies(actual, *expected)) {
      ++passed_;
      return;
    }
    // Whether an input is in the language is for its author to say, so an update never changes it.
    const bool same_verdict = !expected || expected->accepted() == actual.accepted();
    if (arguments_.update && same_verdict) {
      if (!outcome.reasons.empty()) {
        say(render(about(example, Severity::Warning, "is recorded as " + lines_of(actual)[0])));
      }
      example.replacement = std::move(actual);
      return;
    }
    fail(example, Exit::Rejected, complaint(expected, actual));
    if (same_verdict || actual.accepted()) {
      say(line_diff(expected ? lines_of(*expected) : std::vector<std::string>(), lines_of(actual)));
    }
    for (const Diagnostic& reason : outcome.reasons) say(render(reason));
    if (arguments_.update) say("  help: if this is right, delete the result and update again\n");
    say("\n");
  }

  std::string coverage_report() const {
    const std::set<const Source*> elsewhere = tested_elsewhere(module_, arguments_.grammar);
    size_t total = 0;
    std::vector<std::string_view> missed;
    for (const mir::RuleId id : coverage_.measured()) {
      if (elsewhere.contains(module_[id].place.source)) continue;
      ++total;
      if (!coverage_.covers(id)) missed.emplace_back(module_[id].name);
    }
    const std::string count = fmt::format("rules covered: {} of {}", total - missed.size(), total);
    return count + (missed.empty() ? "\n" : "; no example covers:\n" + wrapped(missed));
  }

  const Arguments& arguments_;
  const mir::Module& module_;
  Owned<sevm_parser> parser_;
  Coverage coverage_;
  std::string path_;
  size_t passed_ = 0;
  size_t failed_ = 0;
  Exit output_ = Exit::Ok;
  Exit worst_ = Exit::Ok;
};

Diagnostic no_corpus(const std::string& grammar) {
  const std::vector<std::string> paths = own_corpus_paths(grammar);
  Diagnostic error = plain_error("this grammar has no corpus", grammar);
  error.notes = {fmt::format("looked for {} and {}", paths.front(), paths.back())};
  error.help = "write one of them, or name a corpus after the grammar on the command line";
  return error;
}

}  // namespace

Exit run_test(const Context& context) {
  std::vector<std::string> corpora = context.arguments.files;
  if (corpora.empty()) {
    const std::optional<std::string> own = find_own_corpus(context.arguments.grammar);
    if (!own) {
      report(no_corpus(context.arguments.grammar));
      return Exit::Invalid;
    }
    corpora.push_back(*own);
  }
  Tester tester(context);
  for (const std::string& path : corpora) tester.run(path);
  return tester.finish();
}

}  // namespace sevm::cli
