// The counters of `--engine sgtdbf` beside table 2 of Arnold Lankamp, "General Context-Free Top
// Down Parsing in Cubic Time", 2011.
#include <fmt/format.h>

#include <array>
#include <stdexcept>

#include "markdown.h"
#include "tables.h"

namespace sevm::bench {
namespace {

constexpr double kMostFactor = 2;
constexpr std::array kCounters = {"graph_nodes", "edges", "edge_sets", "edge_set_visits",
                                  "edge_visits"};

struct PaperRow {
  size_t length;
  std::array<double, kCounters.size()> counts;
};

constexpr PaperRow kPaper[] = {
    {50, {201, 151, 51, 40475, 3726}},          {100, {401, 301, 101, 328450, 14951}},
    {200, {801, 601, 201, 2646900, 59901}},     {300, {1201, 901, 301, 8955350, 134851}},
    {400, {1601, 1201, 401, 21253800, 239801}}, {500, {2001, 1501, 501, 41542250, 374751}},
};

Cells measure_row(const Site& site, const std::string& grammar, const PaperRow& paper) {
  const std::string input = site.generate(fmt::format("a{}", paper.length), "", "a", paper.length);
  const Finished finished = run(site.parse(grammar, {input}, {"--recognize"}, "sgtdbf").command);
  if (finished.status != 0) throw std::runtime_error(finished.err);
  Cells cells = {std::to_string(paper.length)};
  bool met = true;
  for (size_t i = 0; i < kCounters.size(); ++i) {
    const double ours = number_after(finished.err, fmt::format("\"{}\":", kCounters[i]));
    met &= ours <= kMostFactor * paper.counts[i] && paper.counts[i] <= kMostFactor * ours;
    cells.push_back(fmt::format("{:.0f} ({:.0f})", ours, paper.counts[i]));
  }
  cells.push_back(verdict(met));
  return cells;
}

}  // namespace

std::string sgtdbf_table(const Site& site) {
  const std::string grammar = site.generate("cubic.sevm", kCubic);
  std::vector<Cells> table = {{"Length:"}};
  for (const char* counter : kCounters) table[0].push_back(fmt::format("`{}`:", counter));
  table[0].emplace_back("Verdict");
  for (const PaperRow& paper : kPaper) table.push_back(measure_row(site, grammar, paper));
  return markdown_table(table);
}

}  // namespace sevm::bench
