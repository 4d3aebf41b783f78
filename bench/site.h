// Where the benchmarks find their programs and inputs, and how they call sevm.
#pragma once

#include <string_view>

#include "measure.h"

namespace sevm::bench {

struct Site {
  std::string root;    ///< The source tree.
  std::string folder;  ///< What bench/prepare filled.
  std::string sevm;

  std::string grammar(const std::string& name) const { return root + "/grammars/" + name; }
  std::string file(const std::string& name) const { return folder + "/" + name; }
  /// The path of a new file, made of `first`, then `item` that many times, then `last`.
  std::string generate(const std::string& name, std::string_view first, std::string_view item = {},
                       size_t times = 0, std::string_view last = {}) const;

  /// The parse alone. Native code is cached beforehand, so that the process has not run LLVM.
  Job parse(const std::string& grammar, const Command& files, const Command& flags = {},
            const std::string& engine = "jit") const;
  /// A process that starts from nothing.
  Job cold_process(const std::string& grammar, const std::string& input,
                   const std::string& engine) const;
  /// A program in the folder that prints its seconds.
  Job peer(const std::string& program, const Command& files) const {
    return {Command{file(program)} + files};
  }
};

/// Both throw if they cannot. A file is replaced whole or not at all.
std::string read_text(const std::string& path);
void write_text(const std::string& path, std::string_view text);

std::vector<std::string> lines_of(const std::string& text);

}  // namespace sevm::bench
