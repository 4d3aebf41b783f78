#include "support/encoding.h"

#include <fmt/core.h>
#include <unicode/ucnv.h>
#include <unicode/utf16.h>

#include <algorithm>

#include "support/charge.h"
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

void make_room_for_character(std::string& text, Charge& charge) {
  constexpr size_t kLongestCharacter = 4;
  const size_t growth = text.capacity() - text.size() < kLongestCharacter ? text.capacity() : 0;
  charge.add(growth);  // Even nothing ticks the budget.
  if (growth != 0) text.reserve(text.capacity() + growth);
}

/// Appends to `text` until the end, or else returns the offset of the bad data.
std::optional<size_t> convert(UConverter* converter, std::string_view bytes, std::string& text,
                              Charge* charge) {
  constexpr size_t kLongestView = size_t{1} << 30;  // ICU counts in 31 bits.
  if (bytes.empty()) return std::nullopt;
  for (const char* next = bytes.data();;) {
    const auto offset = static_cast<size_t>(next - bytes.data());
    const char* end = next + std::min(bytes.size() - offset, kLongestView);
    UErrorCode status = U_ZERO_ERROR;
    const auto character = static_cast<char32_t>(ucnv_getNextUChar(converter, &next, end, &status));
    if (status == U_INDEX_OUTOFBOUNDS_ERROR) return std::nullopt;
    if (U_FAILURE(status) != 0 || U_IS_SURROGATE(character)) return offset;
    if (charge != nullptr) make_room_for_character(text, *charge);
    append_utf8(text, character);
  }
}

/// The first few characters.
std::string opening(std::string_view bytes, const std::string& encoding) {
  std::string text;
  convert(open_converter(encoding).getAlias(), bytes.substr(0, 16), text, nullptr);
  return std::string(without_mark(text));
}

/// Whether most units of `width` bytes have a NUL in every byte but the one at `low`.
bool is_mostly_latin(std::string_view bytes, size_t width, size_t low) {
  const size_t units = bytes.size() / width;
  size_t latin = 0;
  for (size_t index = 0; index < units; ++index) {
    const std::string_view unit = bytes.substr(index * width, width);
    latin += unit.find_first_not_of('\0') == low && unit.find_last_not_of('\0') == low ? 1 : 0;
  }
  return latin >= 2 && 2 * latin > units;
}

}  // namespace

std::string encoding_by_mark(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) && bytes.size() % 4 == 0) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  return {};
}

std::string encoding_by_nuls(std::string_view bytes) {
  const std::string_view sample = bytes.substr(0, 256);
  if (is_mostly_latin(sample, 4, 0)) return "UTF-32LE";
  if (is_mostly_latin(sample, 4, 3)) return "UTF-32BE";
  if (is_mostly_latin(sample, 2, 0)) return "UTF-16LE";
  if (is_mostly_latin(sample, 2, 1)) return "UTF-16BE";
  return {};
}

bool is_known_encoding(const std::string& encoding) {
  return !encoding.empty() && open_converter(encoding).getAlias() != nullptr;
}

std::string doubt_about(std::string_view bytes, const std::string& encoding) {
  if (!is_known_encoding(encoding)) return {};
  const std::string marked =
      without_mark(bytes).size() != bytes.size() ? "UTF-8" : encoding_by_mark(bytes);
  const bool wide = ucnv_getMinCharSize(open_converter(encoding).getAlias()) > 1;
  const std::string likely = marked.empty() && wide ? encoding_by_nuls(bytes) : marked;
  if (likely.empty() || opening(bytes, likely) == opening(bytes, encoding)) return {};
  return fmt::format("the file {} {}, but --encoding says {}",
                     marked.empty() ? "looks like" : "has the byte-order mark of", likely,
                     encoding);
}

std::optional<std::string_view> decode(std::string_view file, std::string_view bytes,
                                       const std::string& encoding, std::string& storage,
                                       Diagnostics& diagnostics, Charge* charge) {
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
  const std::optional<size_t> bad = convert(converter.getAlias(), bytes, storage, charge);
  const std::string_view text = without_mark(storage);
  if (!bad) return text;
  diagnostics.push_back(diagnostic_at(Severity::Error, file, text,
                                      static_cast<uint32_t>(text.size()), 0,
                                      fmt::format("ill-formed {} at byte {}", name, *bad)));
  diagnostics.back().help = "the file is cut short, damaged, or in another encoding";
  return std::nullopt;
}

std::optional<std::string_view> decode_source(std::string_view file, std::string_view bytes,
                                              std::string& storage, Diagnostics& diagnostics,
                                              Charge* charge) {
  const std::optional<std::string_view> text =
      decode(file, bytes, {}, storage, diagnostics, charge);
  const std::string wide = text ? encoding_by_nuls(*text) : "";
  if (wide.empty()) return text;
  diagnostics.push_back(
      diagnostic_at(Severity::Error, file, *text, 0, 1,
                    fmt::format("the file looks like {} without a byte-order mark", wide)));
  diagnostics.back().help = "save it as UTF-8, or with a mark";
  return std::nullopt;
}

}  // namespace sevm
