#include "support/diagnostic.h"

#include <fmt/core.h>
#include <unicode/uchar.h>

#include <algorithm>
#include <utility>

#include "support/utf8.h"

namespace sevm {
namespace {

/// How many characters an excerpt shows before its caret, and from the caret on.
constexpr size_t kWindowBefore = 80;
constexpr size_t kWindowAfter = 60;
constexpr uint32_t kTabWidth = 4;
constexpr std::string_view kEllipsis = "...";

bool is_line_end(char byte) { return byte == '\n' || byte == '\r'; }

/// Whether a terminal would act on `character`, or hide it, rather than show it.
bool is_invisible(char32_t character) {
  constexpr uint32_t kMask =
      U_GC_CC_MASK | U_GC_CF_MASK | U_GC_ZL_MASK | U_GC_ZP_MASK | U_GC_CN_MASK;
  return (U_GET_GC_MASK(static_cast<UChar32>(character)) & kMask) != 0;
}

uint32_t cells_of(char32_t character) {
  const auto code = static_cast<UChar32>(character);
  if ((U_GET_GC_MASK(code) & (U_GC_MN_MASK | U_GC_ME_MASK)) != 0) return 0;
  const int32_t width = u_getIntPropertyValue(code, UCHAR_EAST_ASIAN_WIDTH);
  return width == U_EA_WIDE || width == U_EA_FULLWIDTH ? 2 : 1;
}

/// One character, or one byte that is none, as a terminal may show it.
struct Glyph {
  std::string text;
  uint32_t cells;
  uint32_t bytes;
};

Glyph glyph_at(std::string_view text, size_t offset, bool bytes) {
  const auto byte = static_cast<uint8_t>(text[offset]);
  const auto [character, length] = bytes && byte >= 0x80 ? Decoded{} : decode_utf8(text, offset);
  if (length != 0 && !is_invisible(character)) {
    return {std::string(text.substr(offset, length)), cells_of(character), length};
  }
  const std::string escape = length <= 1 ? fmt::format("\\x{:02x}", byte)
                                         : fmt::format("\\u{{{:x}}}", uint32_t{character});
  return {escape, static_cast<uint32_t>(escape.size()), std::max(length, 1U)};
}

std::string safe(std::string_view text) {
  std::string shown;
  for (size_t at = 0; at < text.size();) {
    const Glyph glyph = glyph_at(text, at, false);
    shown += glyph.text;
    at += glyph.bytes;
  }
  return shown;
}

/// Sets the line and column, and returns where that line starts.
size_t locate(Diagnostic& diagnostic, std::string_view text, bool bytes) {
  diagnostic.at = {};
  size_t line_start = 0;
  for (size_t at = 0; at < diagnostic.offset; ++at) {
    if (!is_line_end(text[at]) || text.substr(at).starts_with("\r\n")) continue;
    ++diagnostic.at.line;
    line_start = at + 1;
  }
  for (size_t at = line_start; at < diagnostic.offset; ++diagnostic.at.column) {
    at += bytes ? 1 : std::max(decode_utf8(text, at).length, 1U);
  }
  return line_start;
}

void cut_excerpt(Diagnostic& diagnostic, std::string_view text, size_t line_start, size_t length,
                 bool bytes) {
  const size_t caret = diagnostic.offset;
  size_t at = caret;
  for (size_t count = 0; at > line_start && count < kWindowBefore; ++count) {
    at -= bytes ? 1 : std::max(decode_utf8_before(text, at).length, 1U);
  }
  if (at > line_start) diagnostic.excerpt = kEllipsis;

  auto cells = static_cast<uint32_t>(diagnostic.excerpt.size());
  uint32_t marked = 0;
  diagnostic.caret_column = cells;
  for (size_t after = 0; at < text.size() && !is_line_end(text[at]);) {
    if (at >= caret && after++ == kWindowAfter) {
      diagnostic.excerpt += kEllipsis;
      break;
    }
    const uint32_t to_tab_stop = kTabWidth - cells % kTabWidth;
    const Glyph glyph = text[at] == '\t' ? Glyph{std::string(to_tab_stop, ' '), to_tab_stop, 1}
                                         : glyph_at(text, at, bytes);
    diagnostic.excerpt += glyph.text;
    cells += glyph.cells;
    if (at < caret) diagnostic.caret_column = cells;
    if (at >= caret && at < caret + length) marked += glyph.cells;
    at += glyph.bytes;
  }
  diagnostic.caret_length = std::max(marked, 1U);
}

std::string paint(std::string_view text, std::string_view style, bool colour) {
  return colour ? fmt::format("\x1b[{}m{}\x1b[0m", style, text) : std::string(text);
}

}  // namespace

Diagnostic diagnostic_at(Severity severity, std::string_view file, std::string_view text,
                         uint32_t offset, uint32_t length, std::string message, bool bytes) {
  Diagnostic diagnostic = error_in(file, std::move(message));
  diagnostic.severity = severity;
  diagnostic.offset = static_cast<uint32_t>(std::min<size_t>(offset, text.size()));
  cut_excerpt(diagnostic, text, locate(diagnostic, text, bytes), length, bytes);
  return diagnostic;
}

Diagnostic error_in(std::string_view file, std::string message, std::string help) {
  return {.file = std::string(file), .message = std::move(message), .help = std::move(help)};
}

Diagnostic error_at(const Place& place, std::string message, std::string help) {
  if (place.source == nullptr) return error_in({}, std::move(message), std::move(help));
  Diagnostic diagnostic = diagnostic_at(Severity::Error, place.source->name, place.source->text,
                                        place.offset, place.length, std::move(message));
  diagnostic.help = std::move(help);
  return diagnostic;
}

Diagnostic warning_at(const Place& place, std::string message, std::string help) {
  Diagnostic diagnostic = error_at(place, std::move(message), std::move(help));
  diagnostic.severity = Severity::Warning;
  return diagnostic;
}

bool has_errors(const Diagnostics& diagnostics) {
  return std::ranges::any_of(
      diagnostics, [](const Diagnostic& each) { return each.severity == Severity::Error; });
}

bool reached_limit(const Diagnostics& diagnostics) {
  return std::ranges::any_of(diagnostics, &Diagnostic::limit);
}

std::string render(const Diagnostic& diagnostic, bool colour) {
  const bool error = diagnostic.severity == Severity::Error;
  const std::string_view style = error ? "1;31" : "1;35";
  const auto [line, column] = diagnostic.at;
  std::string place = safe(diagnostic.file);
  if (line != 0) place += fmt::format(":{}:{}", line, column);

  std::string text = place.empty() ? "" : paint(place + ":", "1", colour) + " ";
  text += fmt::format("{} {}\n", paint(error ? "error:" : "warning:", style, colour),
                      safe(diagnostic.message));
  if (line != 0) {
    const std::string number = fmt::format("{:>5}", line);
    const std::string caret = "^" + std::string(std::max(diagnostic.caret_length, 1U) - 1, '~');
    text += fmt::format("{} | {}\n{} | {}{}\n", number, diagnostic.excerpt,
                        std::string(number.size(), ' '), std::string(diagnostic.caret_column, ' '),
                        paint(caret, style, colour));
  }
  for (const std::string& note : diagnostic.notes) {
    text += fmt::format("  {} {}\n", paint("note:", "1;36", colour), safe(note));
  }
  if (!diagnostic.help.empty()) {
    text += fmt::format("  {} {}\n", paint("help:", "1;32", colour), safe(diagnostic.help));
  }
  return text;
}

std::string quote(std::string_view text) {
  constexpr std::string_view kEscaped("\n\r\t\f\v\\\"\0", 8);
  constexpr std::string_view kLetters = "nrtfv\\\"0";
  std::string escaped;
  for (const char byte : text) {
    const size_t index = kEscaped.find(byte);
    if (index != std::string_view::npos) escaped += '\\';
    escaped += index != std::string_view::npos ? kLetters[index] : byte;
  }
  return '"' + safe(escaped) + '"';
}

}  // namespace sevm
