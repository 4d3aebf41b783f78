// What very large grammars cost, and how closely a run keeps to its limits.
#include <fmt/format.h>

#include <stdexcept>

#include "markdown.h"
#include "tables.h"

namespace sevm::bench {
namespace {

constexpr size_t kManyRules = 5000;

/// A grammar that grows by copies of `item`, in which `{0}` is its number and `{1}` the next.
struct Shape {
  const char* name;
  const char* first;
  const char* item;
  const char* last;  ///< `{0}` is the number of items.
  const char* input;

  std::string file(const Site& site, size_t items) const {
    std::string text = first;
    for (size_t i = 0; i < items; ++i) text += fmt::format(fmt::runtime(item), i, i + 1);
    return site.generate(fmt::format("shape{}.sevm", items),
                         text + fmt::format(fmt::runtime(last), items));
  }
};

constexpr Shape kShapes[] = {
    {"Keywords by `\\|`", R"(longest_match w; token w = r"a-z0-9"+; rule s = )", R"("k{0}" | )",
     "w;", "k7"},
    {"Keywords by `/`", "rule s = ", R"("k{0};" / )", R"("x";)", "x"},
    {"Optional keywords", "rule s = ", R"("k{0};"?, )", R"("x";)", "k7;x"},
    {"Members", "rule_dyn s;", R"(#[part_of(s, 0)] rule r{0} = "k{0};";)", "", "k7;"},
    {"Rules that end with the next", "", R"(rule r{0} = "k{0};", r{1}?;)", R"(rule r{0} = "x";)",
     "k0;k1;"},
    {"Rules that start with the next", "", R"(rule r{0} = r{1} | "k{0};";)", R"(rule r{0} = "x";)",
     "x"},
};

/// The cells for one limit and the other.
Cells stop(const Command& command) {
  constexpr double kSeconds = 0.5;
  constexpr double kBytes = 64 << 20;
  const Finished hurried = run(command + Command{"--timeout", "0.5"});
  const Finished cramped = run(command + Command{"--max-memory", "64M"});
  if (hurried.status != 3 || cramped.status != 3) {
    throw std::runtime_error(fmt::format("`{}` reached no limit", fmt::join(command, " ")));
  }
  return {show_ratio(hurried.seconds / kSeconds), show_ratio(cramped.peak_rss / kBytes)};
}

}  // namespace

std::string large_grammars_table(const Site& site) {
  const Command engines = {"interp", "jit", "gll", "sgtdbf", "elr", "peg"};
  std::vector<Cells> table = {{"Grammar"}};
  for (const std::string& engine : engines) table[0].push_back("`" + engine + "`:");
  for (const Shape& shape : kShapes) {
    const std::string input = site.generate("shape.txt", shape.input);
    const std::string small = shape.file(site, kManyRules / 4);
    const std::string large = shape.file(site, kManyRules);
    Cells& row = table.emplace_back(Cells{shape.name});
    for (const std::string& engine : engines) {
      const std::vector<Best> best = best_of(
          {site.cold_process(small, input, engine), site.cold_process(large, input, engine)}, 0);
      row.push_back(fmt::format("{} ({})", show_seconds(best[1].seconds),
                                show_ratio(best[1].seconds / best[0].seconds)));
    }
  }
  return markdown_table(table);
}

std::string limits_table(const Site& site) {
  const std::string input = site.generate("a", "", "a", 20'000);
  const std::string cubic = site.generate("cubic.sevm", kCubic);
  const std::string growing =
      site.generate("growing.sevm", R"(rule s = a(0); rule a(n) = a(n + 1) | "a";)");
  std::vector<Cells> table = {
      {"Work", "Time over `--timeout 0.5`:", "Memory over `--max-memory 64M`:"}};
  for (const auto& [name, grammar] : {std::pair("Cubic", cubic), {"Growing parameter", growing}}) {
    for (const char* engine : {"auto", "gll", "sgtdbf", "elr"}) {
      table.push_back(Cells{fmt::format("{}, `{}`", name, engine)} +
                      stop({site.sevm, "parse", grammar, input, "--engine", engine}));
    }
  }
  table.push_back(Cells{"Compiling 80,000 rules"} +
                  stop({site.sevm, "check", kShapes[4].file(site, 16 * kManyRules)}));
  return markdown_table(table);
}

}  // namespace sevm::bench
