#include <gtest/gtest.h>

#include "grammars/shipped.h"

namespace sevm::test {
namespace {

Shipped& bencode() {
  static Shipped grammar(R"(import "bencode.sevm"; rule main = value;)");
  return grammar;
}

TEST(Bencode, OnlyTheLengthEndsAString) {
  EXPECT_EQ(bencode().tree("d1:el4:i1ee0:i-7eee"),
            R"((main (dictionary (entry (string (bytes "e")) (list (string (bytes "i1ee")) )"
            R"((string (bytes "")) (integer "i-7e"))))))");
}

TEST(Bencode, ALengthCountsBytesOfAnyValue) {
  std::string bytes;
  for (int byte = 0; byte < 256; ++byte) bytes += static_cast<char>(byte);
  EXPECT_EQ(bencode().count("256:" + bytes), "1");
  EXPECT_EQ(bencode().count("2:é"), "1");
  EXPECT_EQ(bencode().count("1:é"), "0");
}

TEST(Bencode, RejectsIllFormedValues) {
  for (const char* text : {"", "2:a", "1:ab", "01:a", "-1:", "l1:e", "ie", "i01e", "i-0e", "d1:ae",
                           "di1ei2ee", "lele", "9000000000000:a", "99999999999999999999:a"}) {
    EXPECT_EQ(bencode().count(text), "0") << text;
  }
}

}  // namespace
}  // namespace sevm::test
