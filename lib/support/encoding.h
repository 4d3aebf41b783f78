// From the bytes of a file to UTF-8. Nothing is ever replaced: bad data is an error.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "support/diagnostic.h"

namespace sevm {

bool is_known_encoding(const std::string& encoding);

/// The text of `file`, without its byte-order mark. An empty `encoding` means UTF-8, or UTF-16 if
/// a mark says so. UTF-8 is neither copied nor checked: the result then points into `bytes`, and
/// otherwise into `storage`. Bad data, or an unknown encoding, adds an error and gives nothing.
std::optional<std::string_view> decode(std::string_view file, std::string_view bytes,
                                       const std::string& encoding, std::string& storage,
                                       Diagnostics& diagnostics);

}  // namespace sevm
