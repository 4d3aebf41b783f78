// The tables of docs/performance.md. Each function measures one, and gives it as Markdown.
#pragma once

#include "site.h"

namespace sevm::bench {

inline constexpr const char* kCubic = R"(rule s = s, s, s | s, s | "a";)";

/// Also writes its chart, under this name in the site's folder.
std::string headline_table(const Site& site);
inline constexpr const char* kChartFile = "performance.svg";

std::string memory_table(const Site& site);
std::string scaling_table(const Site& site);
std::string cubic_table(const Site& site);
std::string large_grammars_table(const Site& site);
std::string limits_table(const Site& site);
std::string sgtdbf_table(const Site& site);
std::string optimisations_table(const Site& site);
/// Empty, after a message, if the corpus is not there.
std::string corpus_table(const Site& site);

}  // namespace sevm::bench
