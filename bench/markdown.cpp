#include "markdown.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace sevm::bench {

std::string figure(double value) {
  const int digits = value < 0.001 ? 1 : static_cast<int>(std::floor(std::log10(value))) + 1;
  return fmt::format("{:.{}f}", value, std::clamp(3 - digits, 0, 3));
}

std::string show_seconds(double seconds) {
  return seconds < 1 ? figure(seconds * 1e3) + " ms" : figure(seconds) + " s";
}

std::string show_bytes(double bytes) { return fmt::format("{:.1f} MB", bytes / 1e6); }

std::string show_ratio(double ratio) { return figure(ratio) + "×"; }

std::string markdown_table(std::vector<Cells> rows) {
  Cells rule;
  for (std::string& heading : rows.front()) {
    rule.emplace_back(heading.ends_with(':') ? "--:" : "---");
    if (heading.ends_with(':')) heading.pop_back();
  }
  rows.insert(rows.begin() + 1, rule);
  std::string text;
  for (const Cells& row : rows) text += fmt::format("| {} |\n", fmt::join(row, " | "));
  return text;
}

std::string with_section(std::string page, const std::string& name, const std::string& text) {
  const std::string opening = "<!-- " + name + " -->\n";
  const size_t start = page.find(opening);
  const size_t end = page.find("<!-- /" + name + " -->", start);
  if (end == std::string::npos) throw std::runtime_error("the page has no markers for " + name);
  page.replace(start, end - start, opening + "\n" + text + "\n");
  return page;
}

}  // namespace sevm::bench
