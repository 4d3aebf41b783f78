// How time and memory grow with the input.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "markdown.h"
#include "tables.h"

namespace sevm::bench {
namespace {

constexpr double kMostBytesPerByte = 12;
/// Memory comes in huge pages, so a difference of one means nothing.
constexpr double kHugePage = 2 << 20;
/// Ten times the input also outgrows the CPU's caches, so linear is not exactly 10, nor cubic 3.
constexpr double kMostGrowth = 13;
constexpr double kMostExponent = 3.3;

/// A grammar with an input, and another that is ten times as long.
struct Series {
  std::string name;
  std::string grammar;
  std::string small;
  std::string large;
};

struct Cost {
  double input = 0;
  double seconds = 0;
  double memory = 0;  ///< Peak RSS, beyond the input and the parse of an empty file.
  double peak_bytes = 0;
};

/// The cost of the small input, and of the large one.
std::pair<Cost, Cost> costs(const Site& site, const Series& series, const Command& flags = {}) {
  const Job small = site.parse(series.grammar, {series.small}, flags);
  const std::vector<Best> best =
      best_of({small, site.parse(series.grammar, {series.large}, flags)}, 2);
  const double idle =
      run(site.parse(series.grammar, {site.generate("empty", "")}, flags).command).peak_rss;
  const auto cost = [&](const Best& least, const std::string& path) {
    const auto input = static_cast<double>(std::filesystem::file_size(path));
    return Cost{input, least.seconds, std::max(0.0, least.peak_rss - input - idle),
                least.peak_bytes};
  };
  return {cost(best[0], series.small), cost(best[1], series.large)};
}

Series c_series(const Site& site) {
  const std::string path = site.file("sqlite.i");
  return {"sqlite.i", site.grammar("c.sevm"), path,
          site.generate("large.i", "", read_text(path), 10)};
}

Series json_series(const Site& site) {
  const std::string path = site.file("mdn.json");
  const std::string text = read_text(path);
  return {"mdn.json", site.grammar("json.sevm"), path,
          site.generate("large.json", "[" + text, "," + text, 9, "]")};
}

/// `name` is for its files. The input is `n,n,` and so on, and then `last`.
Series list_series(const Site& site, const std::string& name, const std::string& rules,
                   size_t items, const char* last) {
  std::string shown;
  for (const char c : rules) shown += c == '|' ? "\\|" : std::string(1, c);
  return {"`" + shown + "`", site.generate(name + ".sevm", rules),
          site.generate(name + ".small", "", "n,", items, last),
          site.generate(name + ".large", "", "n,", 10 * items, last)};
}

/// The slope of the least-squares line through the points, with both axes logarithmic.
double fitted_exponent(const std::vector<std::pair<double, double>>& points) {
  double mean = 0;
  for (const auto& [x, y] : points) mean += std::log(x) / static_cast<double>(points.size());
  double covariance = 0;
  double variance = 0;
  for (const auto& [x, y] : points) {
    covariance += (std::log(x) - mean) * std::log(y);
    variance += std::pow(std::log(x) - mean, 2);
  }
  return covariance / variance;
}

}  // namespace

std::string memory_table(const Site& site) {
  const Series series = c_series(site);
  const Cost forest = costs(site, series).first;
  const auto [small, large] = costs(site, series, {"--recognize"});
  const auto row = [](const char* work, const Cost& cost, const std::string& target,
                      const std::string& result) {
    return Cells{work,
                 show_bytes(cost.input),
                 show_bytes(cost.memory),
                 fmt::format("{:.2f}", cost.memory / cost.input),
                 show_bytes(cost.peak_bytes),
                 target,
                 result};
  };
  return markdown_table({
      {"Work", "Input:", "Memory:", "Per input byte:", "`peak_bytes`:", "Target", "Verdict"},
      row("sqlite.i", forest, fmt::format("{} per input byte", kMostBytesPerByte),
          verdict(forest.memory <= kMostBytesPerByte * forest.input)),
      row("sqlite.i, `--recognize`", small, "", ""),
      row("Ten times sqlite.i, `--recognize`", large, "no growth",
          verdict(large.memory <= small.memory + kHugePage)),
  });
}

std::string scaling_table(const Site& site) {
  const std::vector<Series> all = {
      c_series(site),
      json_series(site),
      list_series(site, "left", R"(rule l = l, ",", "n" | "n";)", 1'000'000, "n"),
      list_series(site, "right", R"(rule l = "n" | "n", ",", l;)", 1'000'000, "n"),
      list_series(site, "lookahead", R"(rule s = l, ",", ";"; rule l = "n" | "n", ",", l;)", 50'000,
                  ";"),
      list_series(site, "empty-tail",
                  R"(rule s = l, ",", ";"; rule l = "n" | "n", ",", l, e; rule e = ();)", 50'000,
                  ";"),
  };
  std::vector<Cells> table = {
      {"Work", "Input:", "Time:", "At ten times:", "Memory:", "At ten times:", "Verdict"}};
  for (const Series& series : all) {
    const auto [small, large] = costs(site, series);
    const double time = large.seconds / small.seconds;
    const double memory = large.memory / small.memory;
    table.push_back({series.name, show_bytes(small.input), show_seconds(small.seconds),
                     show_ratio(time), show_bytes(small.memory), show_ratio(memory),
                     verdict(std::max(time, memory) <= kMostGrowth)});
  }
  return markdown_table(table);
}

std::string cubic_table(const Site& site) {
  const std::string grammar = site.generate("cubic.sevm", kCubic);
  const std::vector<size_t> lengths = {50, 100, 200, 300, 500};
  std::vector<Job> jobs;
  for (const size_t length : lengths) {
    jobs.push_back(
        site.parse(grammar, {site.generate(fmt::format("a{}", length), "", "a", length)}));
  }
  const std::vector<Best> best = best_of(jobs, 5);
  std::vector<Cells> table = {{"Length:", "Time:", "`peak_bytes`:"}};
  std::vector<std::pair<double, double>> points;
  for (size_t i = 0; i < lengths.size(); ++i) {
    table.push_back({std::to_string(lengths[i]), show_seconds(best[i].seconds),
                     show_bytes(best[i].peak_bytes)});
    points.emplace_back(lengths[i], best[i].seconds);
  }
  const double exponent = fitted_exponent(points);
  return markdown_table(table) +
         fmt::format("\nThe time fits the length to the power {:.2f}. The target, cubic, is {}.\n",
                     exponent, verdict(exponent <= kMostExponent));
}

}  // namespace sevm::bench
