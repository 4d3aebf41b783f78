// sevm beside its peers. A row is two jobs and the ratio that sevm should reach.
#include <fmt/format.h>

#include <set>

#include "chart.h"
#include "markdown.h"
#include "tables.h"

namespace sevm::bench {
namespace {

constexpr double kSecondsPerRow = 6;
constexpr double kLeastRustShare = 0.995;

struct Row {
  std::string work;
  Job ours;
  std::string peer;
  Job theirs;
  double target = 0;  ///< The most that the ratio may be; 0 if it is only reported.
  double goal = 0;    ///< What it should come down to.
};

std::vector<Row> rows(const Site& site, const Command& rust_files) {
  const std::string c = site.grammar("c.sevm");
  const Command sqlite = {site.file("sqlite.i")};
  const Command mdn = {site.file("mdn.json")};
  const Command mime = {"/usr/share/mime/packages/freedesktop.org.xml"};
  const std::string line = site.generate("line.c", "int main(void) { return 1 + 2 * 3; }\n");
  const Job yardstick = site.peer("yardstick", sqlite);
  const Job json = site.parse(site.grammar("json.sevm"), mdn);
  const std::string json_peg = site.grammar("json.peg");
  const Job lpeg = {Command{"lua5.4", site.root + "/bench/peers/lpeg.lua"} + mdn};
  const Command build_yardstick = {"gcc",
                                   "-O3",
                                   "-o",
                                   site.file("generated/yardstick"),
                                   site.file("c.tab.c"),
                                   site.file("c.lex.c")};
  return {
      {"sqlite.i", site.parse(c, sqlite), "flex + bison", yardstick, 1.5, 0.9},
      {"sqlite.i, `--recognize`", site.parse(c, sqlite, {"--recognize"}), "flex + bison", yardstick,
       1.2, 0.7},
      {"sqlite.i, `--engine interp`", site.parse(c, sqlite, {}, "interp"), "flex + bison",
       yardstick, 5, 3},
      {"sqlite.i, `--engine gll`", site.parse(c, sqlite, {}, "gll"), "flex + bison", yardstick, 20,
       8},
      {"sqlite.i, `--engine sgtdbf`", site.parse(c, sqlite, {}, "sgtdbf"), "flex + bison",
       yardstick, 20, 10},
      {"sqlite.i", site.parse(c, sqlite), "tree-sitter-c", site.peer("peer-tree_sitter", sqlite)},
      {"The Rust compiler", site.parse(site.grammar("rust.sevm"), rust_files), "syn",
       site.peer("peer-syn", rust_files), 0.33, 0.15},
      {"mdn.json", json, "RapidJSON DOM", site.peer("peer-rapidjson", mdn), 1.5, 0.8},
      {"mdn.json", json, "simdjson DOM", site.peer("peer-simdjson", mdn)},
      {"mdn.json by json.peg, `--engine peg`", site.parse(json_peg, mdn, {}, "peg"), "LPeg", lpeg,
       1, 1},
      {"mdn.json by json.peg", site.parse(json_peg, mdn), "sevm by json.sevm", json, 2, 2},
      {"freedesktop.org.xml", site.parse(site.grammar("xml.sevm"), mime), "expat",
       site.peer("peer-expat", mime), 2, 1},
      {"One line of C, whole process",
       site.cold_process(c, line, "auto"),
       "`gcc -fsyntax-only`",
       {{"gcc", "-fsyntax-only", line}, Clock::Process},
       3,
       1},
      {"First JIT compile of c.sevm",
       site.cold_process(c, line, "jit"),
       "`gcc -O3` of flex + bison's C",
       {build_yardstick, Clock::Process},
       10,
       3},
  };
}

/// Those of the files that the grammar accepts.
Command accepted(const Site& site, const std::string& grammar, Command files) {
  const Finished finished = run(site.parse(grammar, files, {"--recognize"}, "interp").command);
  if (finished.status > 1) throw std::runtime_error(finished.err);
  std::set<std::string> rejected;
  for (const std::string& line : lines_of(finished.err))
    rejected.insert(line.substr(0, line.find(':')));
  std::erase_if(files, [&](const std::string& file) { return rejected.contains(file); });
  return files;
}

Cells cells(const Row& row, double ours, double theirs) {
  const double ratio = ours / theirs;
  Cells cells = {
      row.work, show_seconds(ours), row.peer, show_seconds(theirs), show_ratio(ratio), "", "", ""};
  if (row.target > 0) {
    cells[5] = fmt::format("{}×", row.target);
    cells[6] = fmt::format("{}×", row.goal);
    cells[7] = ratio <= row.goal ? "goal met" : verdict(ratio <= row.target);
  }
  return cells;
}

std::string rust_coverage(size_t ours, size_t theirs) {
  const double share = static_cast<double>(ours) / static_cast<double>(theirs);
  return fmt::format(
      "rust.sevm accepts {} of the {} files that syn accepts, or {:.2f}%. The target of {}% is "
      "{}.\n",
      ours, theirs, 100 * share, 100 * kLeastRustShare, verdict(share >= kLeastRustShare));
}

}  // namespace

std::string headline_table(const Site& site) {
  const Command syn_files = lines_of(read_text(site.file("rust-files.txt")));
  const Command rust_files = accepted(site, site.grammar("rust.sevm"), syn_files);
  std::vector<Cells> table = {
      {"Work", "sevm:", "Peer", "Its time:", "Ratio:", "Target:", "Goal:", "Verdict"}};
  std::vector<Bar> bars;
  for (const Row& row : rows(site, rust_files)) {
    const std::vector<Best> best = best_of({row.ours, row.theirs}, kSecondsPerRow);
    table.push_back(cells(row, best[0].seconds, best[1].seconds));
    bars.push_back({row.work, row.peer, best[0].seconds / best[1].seconds, row.target});
  }
  write_text(site.file(kChartFile), chart(bars));
  return markdown_table(table) + "\n" + rust_coverage(rust_files.size(), syn_files.size());
}

}  // namespace sevm::bench
