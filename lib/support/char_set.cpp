#include "support/char_set.h"

#include <unicode/uchar.h>
#include <unicode/uset.h>

#include <algorithm>
#include <iterator>
#include <utility>

namespace sevm {
namespace {

/// The ICU property, and its value, that `name` stands for.
std::optional<std::pair<UProperty, int32_t>> find_property(const std::string& name) {
  if (name.find('\0') != std::string::npos) return std::nullopt;
  for (const UProperty property : {UCHAR_GENERAL_CATEGORY_MASK, UCHAR_SCRIPT}) {
    const int32_t value = u_getPropertyValueEnum(property, name.c_str());
    if (value != UCHAR_INVALID_CODE) return {{property, value}};
  }
  const UProperty property = u_getPropertyEnum(name.c_str());
  if (property >= UCHAR_BINARY_START && property < UCHAR_INT_START) return {{property, 1}};
  return std::nullopt;
}

}  // namespace

std::optional<CharSet> CharSet::from_property(std::string_view name) {
  const auto property = find_property(std::string(name));
  if (!property) return std::nullopt;
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUSetPointer members(uset_openEmpty());
  uset_applyIntPropertyValue(members.getAlias(), property->first, property->second, &status);
  if (U_FAILURE(status) != 0) return std::nullopt;

  CharSet set;
  for (int32_t i = 0; i < uset_getRangeCount(members.getAlias()); ++i) {
    UChar32 first = 0;
    UChar32 last = 0;
    uset_getItem(members.getAlias(), i, &first, &last, nullptr, 0, &status);
    set.add(static_cast<char32_t>(first), static_cast<char32_t>(last));
  }
  return set;
}

void CharSet::add(char32_t first, char32_t last) {
  const auto begin = std::ranges::partition_point(
      ranges_, [&](const Range& range) { return range.last + 1 < first; });
  const auto end = std::partition_point(
      begin, ranges_.end(), [&](const Range& range) { return range.first <= last + 1; });
  if (begin == end) {
    ranges_.insert(begin, {first, last});
    return;
  }
  *begin = {std::min(first, begin->first), std::max(last, std::prev(end)->last)};
  ranges_.erase(std::next(begin), end);
}

void CharSet::add(const CharSet& other) {
  std::vector<Range> all;
  std::ranges::merge(ranges_, other.ranges_, std::back_inserter(all));
  ranges_.clear();
  for (const Range& range : all) add(range.first, range.last);
}

CharSet CharSet::complement(char32_t last) const {
  CharSet rest;
  char32_t next = 0;
  for (const Range& range : ranges_) {
    if (range.first > last) break;
    if (range.first > next) rest.ranges_.push_back({next, range.first - 1});
    next = range.last + 1;
  }
  if (next <= last) rest.ranges_.push_back({next, last});
  return rest;
}

bool CharSet::overlaps(char32_t first, char32_t last) const {
  const auto range = std::ranges::lower_bound(ranges_, first, {}, &Range::last);
  return range != ranges_.end() && range->first <= last;
}

bool CharSet::covers(char32_t first, char32_t last) const {
  const auto range = std::ranges::lower_bound(ranges_, first, {}, &Range::last);
  return range != ranges_.end() && range->first <= first && last <= range->last;
}

}  // namespace sevm
