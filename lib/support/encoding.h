// From the bytes of a file to UTF-8. Nothing is ever replaced: bad data is an error.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "support/diagnostic.h"

namespace sevm {

class Charge;

bool is_known_encoding(const std::string& encoding);

/// The encoding that the byte-order mark of `bytes` names, if that is UTF-16 or UTF-32; else empty.
std::string encoding_by_mark(std::string_view bytes);
/// The same for text that has no mark, by where its first NUL bytes are. A guess, for messages.
std::string encoding_by_nuls(std::string_view bytes);

/// Why `bytes` are unlikely to be in `encoding`, which the user has named; else empty.
std::string doubt_about(std::string_view bytes, const std::string& encoding);

/// The text of `file`, without its byte-order mark. An empty `encoding` means what a mark says, or
/// else UTF-8. UTF-8 is neither copied nor checked: the result then points into `bytes`, and
/// otherwise into `storage`, whose growth is added to `charge`. Bad data, or an unknown encoding,
/// adds an error and gives nothing.
std::optional<std::string_view> decode(std::string_view file, std::string_view bytes,
                                       const std::string& encoding, std::string& storage,
                                       Diagnostics& diagnostics, Charge* charge = nullptr);

/// The same for a grammar or a corpus, which only a mark can say the encoding of.
std::optional<std::string_view> decode_source(std::string_view file, std::string_view bytes,
                                              std::string& storage, Diagnostics& diagnostics,
                                              Charge* charge = nullptr);

}  // namespace sevm
