// Figures as text, tables of them, and their places in a page.
#pragma once

#include <string>
#include <vector>

namespace sevm::bench {

/// Three significant digits, and no exponent.
std::string figure(double value);
std::string show_seconds(double seconds);
std::string show_bytes(double bytes);
std::string show_ratio(double ratio);
inline std::string verdict(bool met) { return met ? "met" : "**missed**"; }

using Cells = std::vector<std::string>;

/// The first row is the heading. A heading that ends in `:` aligns its column to the right.
std::string markdown_table(std::vector<Cells> rows);

/// `page` with `text` between `<!-- NAME -->` and `<!-- /NAME -->`. Throws if they are missing.
std::string with_section(std::string page, const std::string& name, const std::string& text);

}  // namespace sevm::bench
