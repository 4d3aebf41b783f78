// The main function of a peer. Like the yardstick, `peer FILE` reads the file, parses it once, and
// prints the seconds that the parse took.
#pragma once

#include <chrono>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <string>

namespace sevm::bench {

/// Room after the text, for parsers that read whole vectors.
inline constexpr size_t kPadding = 128;

/// `parse` says whether it accepts the text. Its tree must outlive the call, since freeing the
/// tree is not part of the time.
template <class Parse>
int drive(int argc, char** argv, const Parse& parse) {
  std::error_code error;
  const size_t size = argc == 2 ? std::filesystem::file_size(argv[1], error) : 0;
  std::string text(error ? 0 : size + kPadding, '\0');
  if (argc != 2 || error ||
      !std::ifstream(argv[1], std::ios::binary).read(text.data(), std::streamsize(size))) {
    std::fprintf(stderr, "usage: %s FILE\n", argv[0]);
    return 2;
  }
  text.resize(size);

  const auto start = std::chrono::steady_clock::now();
  const bool accepted = parse(text);
  const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
  if (!accepted) {
    std::fprintf(stderr, "%s is rejected\n", argv[1]);
    return 1;
  }
  std::printf("%.6f\n", time.count());
  return 0;
}

}  // namespace sevm::bench
