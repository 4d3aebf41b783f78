#include "api/code_cache.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/auxv.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <filesystem>

#include "api/jit_module.h"
#include "api/log.h"
#include "support/descriptor.h"

#if defined(__x86_64__)
#include <cpuid.h>
#endif

namespace sevm::api {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kEnding = ".sevm-code";

/// Its size, if it is of that type, belongs to this user, and no one else can write to it.
std::optional<size_t> private_size(const Descriptor& file, mode_t type) {
  struct stat status {};
  if (file.get() < 0 || fstat(file.get(), &status) != 0) return std::nullopt;
  const bool trusted = status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
  if (!trusted || (status.st_mode & S_IFMT) != type) return std::nullopt;
  return static_cast<size_t>(status.st_size);
}

uint64_t checksum(std::string_view bytes) {
  uint64_t hash = bytes.size();
  for (; !bytes.empty(); bytes.remove_prefix(std::min(bytes.size(), sizeof hash))) {
    uint64_t word = 0;
    std::memcpy(&word, bytes.data(), std::min(bytes.size(), sizeof word));
    hash = hash_step(hash, word);
  }
  return hash;
}

std::string cpu_identity() {
  std::string identity = fmt::format("{:x} {:x}", getauxval(AT_HWCAP), getauxval(AT_HWCAP2));
#if defined(__x86_64__)
  for (const unsigned leaf : {0U, 1U, 7U, 0x80000001U}) {
    std::array<unsigned, 4> words{};
    __get_cpuid_count(leaf, 0, words.data(), &words[1], &words[2], &words[3]);
    if (leaf == 1) words[1] = 0;  // It names the core.
    for (const unsigned word : words) identity += fmt::format(" {:x}", word);
  }
  identity += __builtin_cpu_supports("avx2") ? " avx2" : "";
  identity += __builtin_cpu_supports("avx512f") ? " avx512" : "";
#endif
  return identity;
}

/// A file holds its whole key, so that a clash of names is only a miss.
std::string full_key(const std::string& key) {
  static const auto* const prefix =  // Never destroyed: a lookup may outlive main.
      new std::string(fmt::format("{} {} {}\n", SEVM_VERSION, build_id(), cpu_identity()));
  return *prefix + key;
}

std::string file_name(const std::string& key) {
  return fmt::format("{:016x}{}", checksum(key), kEnding);
}

/// The one description of a file's contents: `io` reads or writes each part.
template <class Io, class Unit>
void transfer(Io& io, Unit& unit) {
  auto& [image, manifest] = unit;
  for (auto* word : {&image.size, &image.enter, &image.leave, &image.rows}) io(*word);
  io.each(image.segments, [&](auto& segment) {
    io(segment.offset);
    io(segment.executable);
    io(segment.bytes);
  });
  for (auto* keys : {&manifest.kinds, &manifest.modes, &manifest.states, &manifest.sites}) {
    io.each(*keys, [&](auto& key) { io(key); });
  }
  for (auto* words : {&image.chains, &image.scanners, &manifest.rules, &manifest.state_modes,
                      &manifest.cells, &manifest.resumes}) {
    io(*words);
  }
}

struct Packer {
  std::string bytes;

  void operator()(uint32_t word) {
    bytes.append(reinterpret_cast<const char*>(&word), sizeof word);
  }
  template <class T>
  void operator()(const std::vector<T>& values) {
    (*this)(static_cast<uint32_t>(values.size()));
    bytes.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T));
  }
  template <class T, class Visit>
  void each(const std::vector<T>& values, const Visit& visit) {
    (*this)(static_cast<uint32_t>(values.size()));
    std::ranges::for_each(values, visit);
  }
};

struct Unpacker {
  std::string_view bytes;
  bool ok = true;

  void take(void* into, size_t size) {
    ok &= size <= bytes.size();
    if (!ok || size == 0) return;
    std::memcpy(into, bytes.data(), size);
    bytes.remove_prefix(size);
  }
  size_t count() {
    uint32_t word = 0;
    (*this)(word);
    ok &= word <= bytes.size();
    return ok ? word : 0;
  }
  void operator()(uint32_t& word) { take(&word, sizeof word); }
  template <class T>
  void operator()(std::vector<T>& values) {
    values.resize(count());
    take(values.data(), values.size() * sizeof(T));
  }
  template <class T, class Visit>
  void each(std::vector<T>& values, const Visit& visit) {
    values.resize(count());
    std::ranges::for_each(values, visit);
  }
};

int open_folder(const std::string& folder) {
  return open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

}  // namespace

std::string CodeCache::default_folder() {
  for (const auto& [variable, below] :
       {std::pair{"SEVM_CACHE_DIR", ""}, {"XDG_CACHE_HOME", "/sevm"}, {"HOME", "/.cache/sevm"}}) {
    const char* value = secure_getenv(variable);
    if (value != nullptr && *value != '\0') return std::string(value) + below;
  }
  return {};
}

std::optional<CompiledUnit> CodeCache::load(const std::string& short_key) const {
  const Descriptor folder(open_folder(folder_));
  if (!private_size(folder, S_IFDIR)) return std::nullopt;
  const std::string key = full_key(short_key);
  const Descriptor file(
      openat(folder.get(), file_name(key).c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
  const std::optional<size_t> size = private_size(file, S_IFREG);
  uint64_t sum = 0;
  if (!size || *size < key.size() + sizeof sum || *size > kMaxBytes) return std::nullopt;
  std::string bytes(*size, '\0');
  if (read(file.get(), bytes.data(), *size) != std::ssize(bytes)) return std::nullopt;

  const std::string_view body(bytes.data(), *size - sizeof sum);
  std::memcpy(&sum, body.end(), sizeof sum);
  if (sum != checksum(body) || !body.starts_with(key)) {
    log_debug("the cached code in " + file_name(key) + " is damaged");
    return std::nullopt;
  }
  CompiledUnit unit;
  Unpacker unpacker{body.substr(key.size())};
  transfer(unpacker, unit);
  if (!unpacker.ok || !unpacker.bytes.empty()) return std::nullopt;
  futimens(file.get(), nullptr);
  return unit;
}

void CodeCache::store(const std::string& short_key, const CompiledUnit& unit) const {
  if (folder_.empty()) return;
  std::error_code ignored;
  fs::create_directories(fs::path(folder_ + "/").parent_path().parent_path(), ignored);
  mkdir(folder_.c_str(), S_IRWXU);
  const Descriptor folder(open_folder(folder_));
  if (!private_size(folder, S_IFDIR)) {
    return log_debug("the cache " + folder_ + " is not a folder that only this user can write to");
  }
  Packer packer{full_key(short_key)};
  const std::string name = file_name(packer.bytes);
  transfer(packer, unit);
  const uint64_t sum = checksum(packer.bytes);
  packer.bytes.append(reinterpret_cast<const char*>(&sum), sizeof sum);

  const std::string draft = fmt::format("draft-{}-{}", gettid(), name);
  const Descriptor file(openat(folder.get(), draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                               S_IRUSR | S_IWUSR));
  // One write only: at a limit on the size of files, a second would raise SIGXFSZ in the host.
  if (write(file.get(), packer.bytes.data(), packer.bytes.size()) != std::ssize(packer.bytes) ||
      renameat(folder.get(), draft.c_str(), folder.get(), name.c_str()) != 0) {
    log_debug("cannot write to the cache " + folder_);
    unlinkat(folder.get(), draft.c_str(), 0);
  }
  trim();
}

void CodeCache::trim() const {
  std::vector<std::tuple<fs::file_time_type, uintmax_t, fs::path>> files;
  std::error_code error;
  for (fs::directory_iterator at(folder_, error); !error && at != fs::directory_iterator();
       at.increment(error)) {
    if (!at->path().native().ends_with(kEnding)) continue;
    std::error_code gone;
    const uintmax_t size = at->file_size(gone);
    if (!gone) files.emplace_back(at->last_write_time(gone), size, at->path());
  }
  std::ranges::sort(files, std::greater());
  uintmax_t total = 0;
  for (const auto& [time, size, path] : files) {
    total += size;
    if (total > max_bytes_) fs::remove(path, error);
  }
}

}  // namespace sevm::api
