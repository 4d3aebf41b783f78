// A set of characters (or of bytes), as sorted ranges that neither overlap nor touch.
#pragma once

#include <compare>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sevm {

inline constexpr char32_t kLastCharacter = 0x10FFFF;

class CharSet {
 public:
  struct Range {
    char32_t first;
    char32_t last;
    auto operator<=>(const Range&) const = default;
  };

  CharSet() = default;
  CharSet(char32_t first, char32_t last) : ranges_{{first, last}} {}
  /// The characters of a Unicode general category, script or binary property, if `name` is one.
  static std::optional<CharSet> from_property(std::string_view name);

  void add(char32_t first, char32_t last);
  void add(const CharSet& other);
  /// The values from 0 to `last` that are not in this set.
  CharSet complement(char32_t last) const;

  bool contains(char32_t character) const { return overlaps(character, character); }
  /// Whether some, or every, value from `first` to `last` is in the set.
  bool overlaps(char32_t first, char32_t last) const;
  bool covers(char32_t first, char32_t last) const;
  bool empty() const { return ranges_.empty(); }
  const std::vector<Range>& ranges() const { return ranges_; }
  auto operator<=>(const CharSet&) const = default;

 private:
  std::vector<Range> ranges_;
};

}  // namespace sevm
