// The entry point for libFuzzer. SEVM_FUZZ_TARGET names the target.
#include <cstdio>
#include <cstdlib>

#include "fuzz/targets.h"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const char* const target = std::getenv("SEVM_FUZZ_TARGET");
  const std::string fault = sevm::fuzz::run(target != nullptr ? target : "engines",
                                            {reinterpret_cast<const char*>(data), size});
  if (fault.empty()) return 0;
  std::fprintf(stderr, "fault: %s\n", fault.c_str());
  std::abort();
}
