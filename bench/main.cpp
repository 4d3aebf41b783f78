// Measures the tables that are asked for, prints them, and can put them into docs/performance.md.
// bench/run starts it, from the folder that holds the peers and the inputs.
#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>

#include "markdown.h"
#include "tables.h"

namespace sevm::bench {
namespace {

namespace fs = std::filesystem;

struct Table {
  const char* name;  ///< On the command line, and in the page's markers.
  std::string (*measure)(const Site&);
};

constexpr std::array kTables = {
    Table{"headline", headline_table},       Table{"memory", memory_table},
    Table{"scaling", scaling_table},         Table{"cubic", cubic_table},
    Table{"grammars", large_grammars_table}, Table{"limits", limits_table},
    Table{"sgtdbf", sgtdbf_table},           Table{"optimisations", optimisations_table},
    Table{"corpus", corpus_table},
};

struct Request {
  Site site;
  std::vector<Table> tables;
  bool update = false;
};

std::string usage() {
  std::string text = "usage: bench/run [--update] [--sevm PROGRAM] [all | TABLE...]\ntables:";
  for (const Table& table : kTables) text += fmt::format(" {}", table.name);
  return text;
}

Request read_request(const Command& words) {
  const fs::path folder = fs::canonical("/proc/self/exe").parent_path();
  const fs::path build = folder.parent_path();
  Request request{{build.parent_path(), folder, build / "bin/sevm"}};
  for (size_t i = 0; i < words.size(); ++i) {
    const auto* table =
        std::ranges::find_if(kTables, [&](const Table& each) { return each.name == words[i]; });
    if (table != kTables.end()) {
      request.tables.push_back(*table);
    } else if (words[i] == "all") {
      request.tables.assign(kTables.begin(), kTables.end());
    } else if (words[i] == "--update") {
      request.update = true;
    } else if (words[i] == "--sevm" && i + 1 < words.size()) {
      request.site.sevm = words[++i];
    } else {
      throw std::runtime_error(usage());
    }
  }
  if (request.tables.empty()) {
    request.tables.assign(kTables.begin(), request.update ? kTables.end() : kTables.begin() + 1);
  }
  return request;
}

/// What stands between `before` and the next `after` in a file of the system.
std::string system_fact(const std::string& path, const std::string& before, char after) {
  const std::string text = fs::exists(path) ? read_text(path) : "";
  const size_t found = text.find(before);
  if (found == std::string::npos) return "unknown";
  const size_t start = found + before.size();
  return text.substr(start, text.find(after, start) - start);
}

std::string hardware() {
  const benchmark::CPUInfo& cpu = benchmark::CPUInfo::Get();
  const double memory = static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  const std::string gcc = run({"gcc", "-dumpfullversion"}).out;
  const std::string rustc = run({"rustc", "--version"}).out;
  return fmt::format(
      "Measured on {}, {} cores at {:.1f} GHz, {:.0f} GiB, transparent huge pages `{}`;\n{}, gcc "
      "{}, {}.\n",
      system_fact("/proc/cpuinfo", "model name\t: ", '\n'), cpu.num_cpus,
      cpu.cycles_per_second / 1e9, memory / (1 << 30),
      system_fact("/sys/kernel/mm/transparent_hugepage/enabled", "[", ']'),
      system_fact("/etc/os-release", "PRETTY_NAME=\"", '"'), gcc.substr(0, gcc.find('\n')),
      rustc.substr(0, rustc.find_first_of(" \n", rustc.find(' ') + 1)));
}

void publish(const Request& request, const std::string& name, const std::string& text) {
  fmt::print("{}\n", text);
  std::fflush(stdout);
  if (!request.update || text.empty()) return;
  const std::string docs = request.site.root + "/docs/";
  const std::string page = docs + "performance.md";
  write_text(page, with_section(read_text(page), name, text));
  if (name == "headline") write_text(docs + kChartFile, read_text(request.site.file(kChartFile)));
}

void measure_all(const Request& request) {
  setenv("SEVM_CACHE_DIR", request.site.file("cache").c_str(), 1);
  publish(request, "hardware", hardware());
  for (const Table& table : request.tables) {
    fmt::print("## {}\n\n", table.name);
    std::fflush(stdout);
    publish(request, table.name, table.measure(request.site));
    fs::remove_all(request.site.file("generated"));
  }
}

}  // namespace
}  // namespace sevm::bench

int main(int argc, char** argv) try {
  sevm::bench::measure_all(sevm::bench::read_request({argv + 1, argv + argc}));
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
