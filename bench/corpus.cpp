// The GLL reference corpus, beside tables 8.1 and 8.2 of Adrian Johnstone's report "The GLL
// algorithm and its variants" (2023). The figures are those of its fastest parser, gllOpt.
#include <fmt/format.h>

#include <array>
#include <filesystem>

#include "markdown.h"
#include "tables.h"

namespace sevm::bench {
namespace {

constexpr double kSecondsPerCorpusRow = 2;

struct Reported {
  const char* work;
  const char* grammar;
  const char* input;
  double tokens;
  double descriptors;
  double seconds;
};

constexpr std::array kReported = {
    Reported{"ANSI C, gtbSrc", "ansi_c", "gtb_src", 36828, 4178345, 0.85},
    Reported{"ANSI C, rdpSrc", "ansi_c", "rdp_full", 26552, 3122638, 0.63},
    Reported{"ANSI C++, artSrc", "ansi_cpp_mult", "artsupport", 36445, 9493519, 3.87},
    Reported{"ANSI C++, gtbSrc", "ansi_cpp_mult", "gtb_src", 36828, 13061222, 5.50},
    Reported{"ANSI C++, rdpSrc", "ansi_cpp_mult", "rdp_full", 26552, 9687071, 3.84},
    Reported{"C# 1.2, twitter", "csharp_mult", "twitter", 33841, 2024014, 0.67},
    Reported{"JLS1, life", "jls1_mult", "Life", 36976, 2302532, 0.62},
    Reported{"JLS2 left, life", "jls2_left", "Life", 36976, 858335, 0.35},
};

Cells cells(const Site& site, const std::string& folder, const Reported& row) {
  std::vector<Job> jobs;
  for (const char* engine : {"gll", "interp", "jit"}) {
    jobs.push_back(site.parse(fmt::format("{}/{}.sevm", folder, row.grammar),
                              {fmt::format("{}/{}.tokens", folder, row.input)}, {}, engine));
  }
  const std::vector<Best> best = best_of(jobs, kSecondsPerCorpusRow);
  const double descriptors = number_after(run(jobs[0].command).err, "\"descriptors\":");
  const auto rate = [&](double seconds) { return figure(row.tokens / seconds / 1000); };
  Cells cells = {row.work, fmt::format("{:.0f}", descriptors),
                 fmt::format("{:.0f}", row.descriptors), rate(row.seconds)};
  for (const Best& each : best) cells.push_back(rate(each.seconds));
  return cells;
}

}  // namespace

std::string corpus_table(const Site& site) {
  const std::string folder = site.root + "/../shared/data/gll-corpus";
  if (!std::filesystem::is_directory(folder)) {
    fmt::print(stderr, "skipped: there is no corpus in {}\n", folder);
    return {};
  }
  std::vector<Cells> table = {{"Grammar and input", "Descriptors of `gll`:", "Of gllOpt:",
                               "Speed of gllOpt:", "`gll`:", "`interp`:", "`jit`:"}};
  for (const Reported& row : kReported) table.push_back(cells(site, folder, row));
  return markdown_table(table);
}

}  // namespace sevm::bench
