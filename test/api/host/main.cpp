// A program that embeds sevm, for the tests that need a process of their own. Its arguments are
// steps, which it takes in order before it returns from main. It prints `NAME VALUE` lines.
#include <fmt/core.h>
#include <unistd.h>

#include <fstream>
#include <functional>
#include <future>
#include <thread>

#include "api/log.h"
#include "api/native_tier.h"
#include "printed.h"

namespace sevm::test {
namespace {

constexpr const char* kGrammar = R"sevm(
  layout = " ";
  token n = r"0-9"+;
  rule main = (sum, ";")*;
  rule sum = sum, "+", product | product;
  rule product = product, "*", atom | atom;
  rule atom = n | "(", sum, ")";
)sevm";

bool llvm_is_loaded() {
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    if (line.find("libLLVM") != std::string::npos) return true;
  }
  return false;
}

class Host {
 public:
  /// A step is `NAME` or `NAME=VALUE`.
  void take(const std::string& step) {
    const size_t equals = step.find('=');
    const std::string value = equals == std::string::npos ? "" : step.substr(equals + 1);
    const std::map<std::string, std::function<void()>> steps = {
        {"no-cache", [&] { options_.cache = false; }},
        {"grammar", [&] { text_ = value; }},
        {"recognize", [&] { recognize_ = true; }},
        {"statements", [&] { generate(std::stoul(value)); }},
        {"parse", [&] { report(*parse(*api::engine_named(value))); }},
        {"parse-until-native", [&] { parse_until_native(); }},
        {"await-lookup", [&] { grammar()->native().look_up(true).wait(); }},
        {"await-compile", [&] { grammar()->native().compile(true).wait(); }},
        {"start-compile", [&] { grammar()->native().compile(true); }},
        {"start-loading-llvm", [&] { start_loading_llvm(); }},
        {"microseconds", [&] { usleep(std::stoul(value)); }},
        {"destroy-grammar", [&] { grammar_.reset(); }},
        {"exit-from-thread", [] { std::thread([] { std::exit(0); }).join(); }},
    };
    steps.at(step.substr(0, equals))();
  }

 private:
  const std::shared_ptr<const api::Grammar>& grammar() {
    if (!grammar_) grammar_ = api::Grammar::from_text("host.sevm", text_, options_).grammar;
    if (!grammar_) throw std::runtime_error("the grammar does not compile");
    return grammar_;
  }

  void generate(size_t statements) {
    input_.clear();
    for (size_t i = 0; i < statements; ++i) input_ += fmt::format("{} + (2 + 3) * 4; ", i % 10);
  }

  std::unique_ptr<api::Parser> parse(api::EngineKind engine) {
    auto parser = std::make_unique<api::Parser>(grammar(), api::ParseOptions{engine, recognize_});
    status_ = parser->parse(input_, "input");
    return parser;
  }

  void parse_until_native() {
    for (;;) {
      const auto parser = parse(api::EngineKind::Auto);
      if (parser->statistics().counters["native_bytes"] > 0) return report(*parser);
    }
  }

  /// Returns just as the background thread begins to load it.
  void start_loading_llvm() {
    const auto loading = std::make_shared<std::promise<void>>();
    api::set_log_sink([loading](std::string_view message) {
      if (message.starts_with("loading ")) loading->set_value();
    });
    grammar()->native().compile(true);
    loading->get_future().wait();
  }

  void report(const api::Parser& parser) const {
    fmt::print("status {}\nbytes {}\nllvm {:d}\n", static_cast<int>(status_), input_.size(),
               llvm_is_loaded());
    for (const auto& [name, count] : parser.statistics().counters)
      fmt::print("{} {}\n", name, count);
    if (status_ != api::Status::Ok) return fmt::print("error {}\n", parser.diagnostic().message);
    if (recognize_) return;
    fmt::print("tree {}\n",
               std::hash<std::string>()(printed_tree(parser, forest::TreeFormat::Json)));
  }

  api::CompileOptions options_;
  std::string text_ = kGrammar;
  std::string input_ = "1 + 2;";
  bool recognize_ = false;
  std::shared_ptr<const api::Grammar> grammar_;
  api::Status status_ = api::Status::Ok;
};

/// Takes the steps after `at-exit` in its destructor. It is made before anything of sevm's, so
/// that runs after sevm's own exit handlers.
struct Epilogue {
  std::vector<std::string> steps;

  ~Epilogue() {
    Host host;
    for (const std::string& step : steps) host.take(step);
  }
};

}  // namespace
}  // namespace sevm::test

int main(int argc, char** argv) {
  alarm(60);  // A hang is a failure too.
  static sevm::test::Epilogue epilogue;
  sevm::test::Host host;
  for (int i = 1; i < argc; ++i) {
    if (std::string_view(argv[i]) == "at-exit") {
      epilogue.steps.assign(argv + i + 1, argv + argc);
      break;
    }
    host.take(argv[i]);
  }
  return 0;
}
