#include "chart.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "markdown.h"

namespace sevm::bench {
namespace {

constexpr double kWidth = 800;
constexpr double kMargin = 16;
constexpr double kLeft = 290;  // Of the plot; the labels stand before it, and the ratios after.
constexpr double kRight = 710;
constexpr double kTop = 64;
constexpr double kRowHeight = 40;

constexpr const char* kInk = "#1f2328";
constexpr const char* kFaint = "#59636e";
constexpr const char* kGrid = "#d8dee4";
constexpr const char* kFaster = "#2a78c2";
constexpr const char* kSlower = "#e0903a";

/// Powers of two, from below the least ratio or target to above the greatest.
struct Axis {
  int low = -1;
  int high = 1;

  void cover(double ratio) {
    low = std::min(low, static_cast<int>(std::floor(std::log2(ratio))));
    high = std::max(high, static_cast<int>(std::ceil(std::log2(ratio))));
  }
  double x(double ratio) const {
    return kLeft + (kRight - kLeft) * (std::log2(ratio) - low) / (high - low);
  }
};

std::string text(double x, double y, const std::string& words, const char* colour,
                 const char* attributes = "") {
  std::string escaped;
  for (const char c : words) {
    if (c != '`') escaped += c == '&' ? "&amp;" : c == '<' ? "&lt;" : std::string(1, c);
  }
  return fmt::format("<text x='{:.1f}' y='{}' fill='{}' {}>{}</text>\n", x, y, colour, attributes,
                     escaped);
}

std::string box(double x, double y, double width, double height, const char* colour) {
  return fmt::format("<rect x='{:.1f}' y='{}' width='{:.1f}' height='{}' fill='{}'/>\n", x, y,
                     width, height, colour);
}

std::string target_mark(double x, double y) {
  return fmt::format("<path d='M{:.1f} {}l6 6l-6 6l-6 -6z' fill='white' stroke='{}'/>\n", x, y - 6,
                     kInk);
}

std::string heading(const Axis& axis) {
  return text(kMargin, 28, "sevm's time as a multiple of its peer's", kInk,
              "font-size='16' font-weight='bold'") +
         text(axis.x(1) - 8, kTop - 10, "← faster", kFaster, "text-anchor='end'") +
         text(axis.x(1) + 8, kTop - 10, "slower →", kSlower) + target_mark(kRight + 20, 24) +
         text(kWidth - kMargin, 28, "target", kFaint, "text-anchor='end'");
}

std::string grid(const Axis& axis, double bottom) {
  std::string svg;
  for (int power = axis.low; power <= axis.high; ++power) {
    const double x = axis.x(std::exp2(power));
    svg += box(x - 0.5, kTop, 1, bottom - kTop, power == 0 ? kInk : kGrid);
    svg += text(x, bottom + 18, fmt::format("{}{}", power < 0 ? "1/" : "", 1 << std::abs(power)),
                kFaint, "text-anchor='middle' font-size='12'");
  }
  return svg;
}

std::string row(const Axis& axis, const Bar& bar, double y) {
  const double start = axis.x(std::min(bar.ratio, 1.0));
  const double end = axis.x(std::max(bar.ratio, 1.0));
  return text(kMargin, y - 2, bar.work, kInk) +
         text(kMargin, y + 13, "against " + bar.peer, kFaint, "font-size='12'") +
         box(start, y - 10, end - start, 20, bar.ratio <= 1 ? kFaster : kSlower) +
         (bar.target > 0 ? target_mark(axis.x(bar.target), y) : "") +
         text(kWidth - kMargin, y + 5, show_ratio(bar.ratio), kInk,
              "text-anchor='end' font-weight='bold'");
}

}  // namespace

std::string chart(const std::vector<Bar>& bars) {
  Axis axis;
  for (const Bar& bar : bars) {
    axis.cover(bar.ratio);
    if (bar.target > 0) axis.cover(bar.target);
  }
  const double bottom = kTop + kRowHeight * static_cast<double>(bars.size());
  const double height = bottom + 2 * kMargin;
  std::string svg = fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' viewBox='0 0 {0} {1}' "
      "font-family='sans-serif' font-size='13'>\n",
      kWidth, height);
  svg += box(0, 0, kWidth, height, "white") + heading(axis) + grid(axis, bottom);
  double y = kTop - kRowHeight / 2;
  for (const Bar& bar : bars) svg += row(axis, bar, y += kRowHeight);
  return svg + "</svg>\n";
}

}  // namespace sevm::bench
