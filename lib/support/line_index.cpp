#include "support/line_index.h"

#include "support/utf8.h"

namespace sevm {
namespace {

constexpr size_t kInterval = 128;

}  // namespace

/// A milestone may be up to one character past its multiple of the interval. An offset within that
/// character has the same line and column.
LineColumn LineIndex::locate(std::string_view text, Position offset) {
  if (milestones_.empty()) milestones_.push_back({});
  while (milestones_.size() <= offset / kInterval) {
    milestones_.push_back(advance(text, milestones_.back(), milestones_.size() * kInterval));
  }
  return advance(text, milestones_[offset / kInterval], offset).at;
}

LineIndex::Milestone LineIndex::advance(std::string_view text, Milestone place, size_t to) const {
  while (place.offset < to) {
    const char byte = text[place.offset];
    const bool ends_line = byte == '\n' || (byte == '\r' && text.substr(place.offset, 2) != "\r\n");
    const bool single = bytes_ || static_cast<uint8_t>(byte) < 0x80;
    place.offset += single ? 1 : std::max(decode_utf8(text, place.offset).length, 1U);
    place.at.line += ends_line ? 1 : 0;
    place.at.column = ends_line ? 1 : place.at.column + 1;
  }
  return place;
}

}  // namespace sevm
