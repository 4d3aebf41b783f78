// The notations that a grammar file may be in, and how their names become those of .sevm.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "support/diagnostic.h"

namespace sevm::grammar {

enum class Notation : uint8_t { Sevm, Abnf, Peg };

/// By the ending of the path, in any letter case. One that is not known is Sevm.
Notation notation_of(std::string_view path);
inline Notation notation_at(const Place& place) {
  return place.source == nullptr ? Notation::Sevm : notation_of(place.source->name);
}

/// Equal for all the spellings of one ABNF name: in lower case, with `_` for `-`.
std::string folded(std::string_view name);

/// The text at a place, as the file has it.
inline std::string_view written_at(const Place& place) {
  return std::string_view(place.source->text).substr(place.offset, place.length);
}

}  // namespace sevm::grammar
