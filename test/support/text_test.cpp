#include <gmock/gmock.h>
#include <unistd.h>

#include <array>
#include <bitset>
#include <random>

#include "support/char_set.h"
#include "support/diagnostic.h"
#include "support/encoding.h"
#include "support/file.h"
#include "support/utf8.h"

namespace sevm {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;
using testing::StartsWith;

TEST(CharSet, AgreesWithABitSet) {
  std::mt19937 random(1);
  for (int round = 0; round < 200; ++round) {
    CharSet set;
    std::bitset<64> bits;
    for (int i = 0; i < 6; ++i) {
      const auto first = static_cast<char32_t>(random() % 56);
      const auto last = static_cast<char32_t>(first + random() % 9);
      i % 2 == 0 ? set.add(first, last) : set.add(CharSet(first, last));
      for (char32_t each = first; each <= last; ++each) bits.set(each);
    }
    ASSERT_EQ(set.complement(63).complement(63), set);
    for (char32_t each = 0; each < 63; ++each) {
      ASSERT_EQ(set.contains(each), bits[each]);
      ASSERT_EQ(set.complement(63).contains(each), !bits[each]);
      ASSERT_EQ(set.covers(each, each + 1), bits[each] && bits[each + 1]);
      ASSERT_EQ(set.overlaps(each, each + 1), bits[each] || bits[each + 1]);
    }
  }
}

TEST(CharSet, KnowsCategoriesScriptsAndBinaryProperties) {
  const auto has = [](const char* name, char32_t character) {
    return CharSet::from_property(name).value_or(CharSet()).contains(character);
  };
  EXPECT_TRUE(has("L", U'ж') && has("Lu", U'Ж') && has("Greek", U'λ') && has("XID_Start", 'a'));
  EXPECT_FALSE(has("L", '1') || has("Lu", U'ж') || has("Greek", 'l') || has("XID_Start", '1'));
  for (const char* name : {"", "Elvish", "Script", "Age"})
    EXPECT_FALSE(CharSet::from_property(name));
}

TEST(Utf8, ReadsWhatItWritesAndNothingIllFormed) {
  for (const char32_t character :
       {0x0U, 0x7FU, 0x80U, 0x7FFU, 0x800U, 0xFFFFU, 0x10000U, 0x10FFFFU}) {
    std::string text;
    append_utf8(text, character);
    EXPECT_EQ(decode_utf8(text, 0).length, text.size());
    EXPECT_EQ(decode_utf8_before(text, text.size()).character, character);
  }
  for (const char* bad : {"\x80", "\xC0\x80", "\xE2\x82", "\xED\xA0\x80", "\xF4\x90\x80\x80"}) {
    EXPECT_EQ(decode_utf8(bad, 0).length, 0U);
  }
}

std::string shown(std::string_view text, size_t offset, uint32_t length = 1, bool bytes = false) {
  return render(
      diagnostic_at(Severity::Error, "f", text, static_cast<uint32_t>(offset), length, "m", bytes));
}

TEST(Diagnostic, CountsLinesAndCharacters) {
  EXPECT_EQ(shown("a\nb\r\nc\ré bad\n", 10, 3), "f:4:3: error: m\n    4 | é bad\n      |   ^~~\n");
  EXPECT_EQ(shown("a\n", 2), "f:2:1: error: m\n    2 | \n      | ^\n");
  EXPECT_THAT(shown("é!", 2, 1, true), StartsWith("f:1:3:"));
}

TEST(Diagnostic, AlignsTabsAndWideCharacters) {
  EXPECT_EQ(shown("a\t日本x", 8), "f:1:5: error: m\n    1 | a   日本x\n      |         ^\n");
  EXPECT_EQ(shown("e\u0301x", 3), "f:1:3: error: m\n    1 | e\u0301x\n      |  ^\n");
}

TEST(Diagnostic, ShowsNothingThatATerminalWouldActOn) {
  EXPECT_EQ(shown("\x1b\xff\xc2\x9b", 1),
            "f:1:2: error: m\n    1 | \\x1b\\xff\\u{9b}\n      |     ^~~~\n");
  EXPECT_EQ(render(error_in("a\nb", "\x1b[2J", "\a")), "a\\x0ab: error: \\x1b[2J\n  help: \\x07\n");
  EXPECT_EQ(quote("é\"\\\n\0\x7f\xff"s), R"("é\"\\\n\0\x7f\xff")");
}

TEST(Diagnostic, CutsAWindowFromALongLine) {
  const std::string line = std::string(100'000, 'a') + "!" + std::string(100'000, 'b');
  const Diagnostic diagnostic = diagnostic_at(Severity::Error, "f", line, 100'000, 50'000, "m");
  EXPECT_EQ(diagnostic.at.column, 100'001U);
  EXPECT_LT(diagnostic.excerpt.size(), 200U);
  EXPECT_THAT(diagnostic.excerpt, testing::AllOf(StartsWith("...a"), testing::EndsWith("b...")));
  EXPECT_EQ(diagnostic.excerpt[diagnostic.caret_column], '!');
  EXPECT_LE(diagnostic.caret_column + diagnostic.caret_length, diagnostic.excerpt.size());
}

/// The text, or the error.
std::string decoded(std::string_view bytes, const std::string& encoding = {}) {
  std::string storage;
  Diagnostics diagnostics;
  const std::optional<std::string_view> text = decode("f", bytes, encoding, storage, diagnostics);
  return text ? std::string(*text) : render(diagnostics.at(0));
}

TEST(Encoding, PassesUtf8Through) {
  const std::string_view bytes = "\xEF\xBB\xBFx\xFF";
  std::string storage;
  Diagnostics diagnostics;
  for (const char* name : {"", "utf8"}) {
    EXPECT_EQ(decode("f", bytes, name, storage, diagnostics).value_or("").data(), bytes.data() + 3);
  }
  EXPECT_EQ(decoded(bytes), "x\xFF");
}

TEST(Encoding, DecodesUtf16AndNamedEncodings) {
  EXPECT_EQ(decoded("\xFF\xFEx\0\x3D\xD8\x00\xDE"s), "x😀");
  EXPECT_EQ(decoded("\xFE\xFF\0x\0\0"s), "x\0"s);
  EXPECT_EQ(decoded("\xFF\xFE"), "");
  EXPECT_EQ(decoded("\xFF\xFEx\0"s, "UTF-16"), "x");
  EXPECT_EQ(decoded("\xE9", "latin1"), "é");
  EXPECT_EQ(decoded("\x93\xFA", "Shift_JIS"), "日");
  EXPECT_EQ(decoded("", "latin1"), "");
}

TEST(Encoding, IsDoubtedWhereTheFileSaysOtherwise) {
  EXPECT_THAT(doubt_about("\xEF\xBB\xBFx", "cp1252"), HasSubstr("byte-order mark of UTF-8"));
  for (const char* name : {"UTF-8", "latin1", "UTF-16BE", "UTF-32LE"}) {
    EXPECT_THAT(doubt_about("\xFF\xFEx\0y\0"s, name), HasSubstr("mark of UTF-16LE")) << name;
  }
  EXPECT_THAT(doubt_about("x\0y\0"s, "UTF-16"), HasSubstr("looks like UTF-16LE"));

  for (const char* name : {"", "UTF-16", "utf-16le"}) {
    EXPECT_EQ(doubt_about("\xFF\xFEx\0y\0"s, name), "") << name;
  }
  EXPECT_EQ(doubt_about("\xEF\xBB\xBFx", "utf8"), "");
  EXPECT_EQ(doubt_about("x\0y\0"s, "UTF-16LE"), "");
  EXPECT_EQ(doubt_about("x\0y\0"s, "latin1"), "");
  EXPECT_EQ(doubt_about("", "UTF-16"), "");
}

TEST(Encoding, ReportsBadDataWithItsPlace) {
  EXPECT_THAT(decoded("\xFF\xFE\n\0x\0\x3D\xD8y\0"s),
              StartsWith("f:2:2: error: ill-formed UTF-16LE at byte 6"));
  EXPECT_THAT(decoded("\xFF\xFEx\0y"s), StartsWith("f:1:2: error: ill-formed UTF-16LE at byte 4"));
  EXPECT_THAT(decoded("ab\xE9", "ascii"), StartsWith("f:1:3: error: ill-formed ascii at byte 2"));
  EXPECT_THAT(decoded("a\x93", "Shift_JIS"), StartsWith("f:1:2: error: ill-formed"));
  EXPECT_THAT(decoded("x", "runes"), StartsWith("f: error: unknown encoding \"runes\""));
  EXPECT_FALSE(is_known_encoding("runes"));
}

TEST(File, ReadsAPipeToItsEnd) {
  std::array<int, 2> ends = {};
  ASSERT_EQ(pipe(ends.data()), 0);
  ASSERT_EQ(write(ends[1], "a\0b", 3), 3);
  close(ends[1]);
  EXPECT_EQ(read_file("/dev/fd/" + std::to_string(ends[0])).bytes, "a\0b"s);
  close(ends[0]);
}

TEST(File, SaysWhyItCannotRead) {
  EXPECT_EQ(read_file(SEVM_SOURCE_DIR).error, "it is a directory");
  EXPECT_EQ(read_file(SEVM_SOURCE_DIR "/absent").error, "no such file or directory");
  EXPECT_THAT(read_file(SEVM_SOURCE_DIR "/CMakeLists.txt").bytes, HasSubstr("project(sevm"));
  EXPECT_TRUE(read_file(SEVM_SOURCE_DIR "/CMakeLists.txt", 10).too_large);
  EXPECT_TRUE(read_file("/dev/zero", 1 << 20).too_large);
}

}  // namespace
}  // namespace sevm
