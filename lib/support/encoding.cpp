#include "support/encoding.h"

#include <fmt/core.h>
#include <unicode/ucnv.h>
#include <unicode/utf16.h>

#include <algorithm>

#include "support/utf8.h"

namespace sevm {
namespace {

std::string_view without_mark(std::string_view text) {
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  return text.starts_with(kMark) ? text.substr(kMark.size()) : text;
}

/// A converter that stops at bad data; null if there is no such encoding.
icu::LocalUConverterPointer open_converter(const std::string& encoding) {
  UErrorCode status = U_ZERO_ERROR;
  icu::LocalUConverterPointer converter(ucnv_open(encoding.c_str(), &status));
  ucnv_setToUCallBack(converter.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr,
                      &status);
  return converter;
}

/// Appends to `text` until the end, or else returns the offset of the bad data.
std::optional<size_t> convert(UConverter* converter, std::string_view bytes, std::string& text) {
  constexpr size_t kLongestView = size_t{1} << 30;  // ICU counts in 31 bits.
  if (bytes.empty()) return std::nullopt;
  for (const char* next = bytes.data();;) {
    const auto offset = static_cast<size_t>(next - bytes.data());
    const char* end = next + std::min(bytes.size() - offset, kLongestView);
    UErrorCode status = U_ZERO_ERROR;
    const auto character = static_cast<char32_t>(ucnv_getNextUChar(converter, &next, end, &status));
    if (status == U_INDEX_OUTOFBOUNDS_ERROR) return std::nullopt;
    if (U_FAILURE(status) != 0 || U_IS_SURROGATE(character)) return offset;
    append_utf8(text, character);
  }
}

std::string encoding_by_mark(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  return {};
}

}  // namespace

bool is_known_encoding(const std::string& encoding) {
  return !encoding.empty() && open_converter(encoding).getAlias() != nullptr;
}

std::optional<std::string_view> decode(std::string_view file, std::string_view bytes,
                                       const std::string& encoding, std::string& storage,
                                       Diagnostics& diagnostics) {
  const std::string name = encoding.empty() ? encoding_by_mark(bytes) : encoding;
  if (name.empty()) return without_mark(bytes);
  const icu::LocalUConverterPointer converter = open_converter(name);
  if (converter.getAlias() == nullptr) {
    diagnostics.push_back(error_in(file, fmt::format("unknown encoding {}", quote(name)),
                                   "use a name such as UTF-16LE, ISO-8859-1 or Shift_JIS"));
    return std::nullopt;
  }
  if (ucnv_getType(converter.getAlias()) == UCNV_UTF8) return without_mark(bytes);

  storage.clear();
  const std::optional<size_t> bad = convert(converter.getAlias(), bytes, storage);
  const std::string_view text = without_mark(storage);
  if (!bad) return text;
  diagnostics.push_back(diagnostic_at(Severity::Error, file, text,
                                      static_cast<uint32_t>(text.size()), 0,
                                      fmt::format("ill-formed {} at byte {}", name, *bad)));
  diagnostics.back().help = "the file is cut short, damaged, or in another encoding";
  return std::nullopt;
}

}  // namespace sevm
