// What each optimisation is worth: the time with that one switched off, against all of them on.
#include <fmt/format.h>

#include "markdown.h"
#include "opt/options.h"
#include "tables.h"

namespace sevm::bench {
namespace {

constexpr int kTimeoutSeconds = 3;

/// Adds two columns, to a table that has a heading, a row for no change, and one for each feature.
void add_input(std::vector<Cells>& table, const Site& site, const char* grammar,
               const char* input) {
  std::vector<Job> jobs = {site.parse(site.grammar(grammar), {site.file(input)})};
  for (const auto& [name, feature] : opt::kFeatures) {
    Job job =
        site.parse(site.grammar(grammar), {site.file(input)}, {"--disable", std::string(name)});
    job.command = job.command + Command{"--timeout", std::to_string(kTimeoutSeconds)};
    jobs.push_back(std::move(job));
  }
  const std::vector<Best> best = best_of(jobs, 20);
  table[0] = table[0] + Cells{std::string(input) + ":", "Ratio:"};
  for (size_t i = 0; i < best.size(); ++i) {
    const double seconds = best[i].at_limit ? kTimeoutSeconds : best[i].seconds;
    const std::string over = best[i].at_limit ? "over " : "";
    table[i + 1].push_back(over + show_seconds(seconds));
    table[i + 1].push_back(over + show_ratio(seconds / best[0].seconds));
  }
}

}  // namespace

std::string optimisations_table(const Site& site) {
  std::vector<Cells> table = {{"Switched off"}, {"Nothing"}};
  for (const auto& [name, feature] : opt::kFeatures) table.push_back({fmt::format("`{}`", name)});
  add_input(table, site, "c.sevm", "sqlite.i");
  add_input(table, site, "json.sevm", "mdn.json");
  return markdown_table(table);
}

}  // namespace sevm::bench
