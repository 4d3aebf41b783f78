// The comments of `sevm mir --lines`.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "mir/print.h"
#include "support/line_index.h"

namespace sevm::mir {
namespace {

/// A line that starts further back than this is shown from the place itself.
constexpr uint32_t kLongestLead = 80;

/// The line at a place, cut short and safe for a terminal.
std::string excerpt(const Place& place) {
  const std::string_view text = place.source->text;
  size_t start = place.offset;
  const auto starts_line = [&] {
    return start == 0 || text[start - 1] == '\n' || text[start - 1] == '\r';
  };
  while (!starts_line() && place.offset - start < kLongestLead) --start;
  start = starts_line() ? std::min<size_t>(text.find_first_not_of(" \t", start), place.offset)
                        : place.offset;
  return diagnostic_at(Severity::Error, {}, text.substr(start), 0, 0, {}).excerpt;
}

class SourceLines {
 public:
  std::string describe(const Block& block) {
    const Place& place = block.control.place;
    if (place.source == nullptr) return {};
    LineIndex& index = indices_.try_emplace(place.source, budget_, false).first->second;
    const std::string file = quote(place.source->name);
    std::string line = fmt::format("{}:{}", file.substr(1, file.size() - 2),
                                   index.locate(place.source->text, place.offset).line);
    return std::exchange(last_, line) == line ? line : line + ": " + excerpt(place);
  }

 private:
  Budget budget_;
  std::map<const Source*, LineIndex> indices_;
  std::string last_;
};

}  // namespace

Comments source_lines() {
  return [lines = std::make_shared<SourceLines>()](const Block& block) {
    return lines->describe(block);
  };
}

}  // namespace sevm::mir
