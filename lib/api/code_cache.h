// Native code on disk, one file to a unit.
//
// The files are run, so the cache is used only if its folder and the file belong to this user and
// no one else can write to them. A file is written under another name and then renamed, and ends
// in a checksum. Whatever is wrong with the cache, the only cost is compiling again.
#pragma once

#include <optional>
#include <string>

#include "vm/native_code.h"

namespace sevm::api {

struct CompiledUnit {
  vm::Image image;
  vm::Manifest manifest;
};

class CodeCache {
 public:
  static constexpr size_t kMaxBytes = size_t{256} << 20;

  /// `$SEVM_CACHE_DIR`, `$XDG_CACHE_HOME/sevm` or `~/.cache/sevm`; empty if none is set.
  static std::string default_folder();

  /// The files that were used longest ago go once the folder holds more than `max_bytes`.
  explicit CodeCache(std::string folder, size_t max_bytes = kMaxBytes)
      : folder_(std::move(folder)), max_bytes_(max_bytes) {}

  /// `key` is all that the code depends on, but for the version of sevm and the CPU.
  std::optional<CompiledUnit> load(const std::string& key) const;
  void store(const std::string& key, const CompiledUnit& unit) const;

 private:
  void trim() const;

  std::string folder_;
  size_t max_bytes_;
};

}  // namespace sevm::api
