#include "api/jit_module.h"

#include <dlfcn.h>
#include <fmt/core.h>
#include <link.h>

#include <sys/mman.h>
#include <cstdlib>
#include <filesystem>

#include "api/background.h"
#include "api/log.h"

namespace sevm::api {
namespace {

namespace fs = std::filesystem;

/// The library or the program that this code is in. Like the next, it is never destroyed, because
/// the background thread may ask during exit.
const fs::path& own_file() {
  static const auto* const path = [] {
    Dl_info info{};
    link_map* object = nullptr;
    dladdr1(reinterpret_cast<void*>(&own_file), &info, reinterpret_cast<void**>(&object),
            RTLD_DL_LINKMAP);
    const bool is_library = object != nullptr && object->l_name[0] != '\0';
    std::error_code error;
    return new fs::path(fs::canonical(is_library ? object->l_name : "/proc/self/exe", error));
  }();
  return *path;
}

/// A library may be loaded by a relative name, which is right only until the host changes folder.
[[gnu::constructor]] void find_own_file_on_load() { own_file(); }

/// The module lies beside the library. From a program, that is the installation's folder of
/// libraries, or `../lib` in a build tree.
const fs::path& module_path() {
  static const auto* const path = [] {
    fs::path candidate;
    for (const char* folder : {".", SEVM_BIN_TO_LIB, "../lib"}) {
      candidate = (own_file().parent_path() / folder / SEVM_JIT_MODULE).lexically_normal();
      std::error_code error;
      if (fs::exists(candidate, error)) break;
    }
    return new fs::path(candidate);
  }();
  return *path;
}

/// LLVM ends the process if it runs out of memory, so it does not start without some to spare.
void require_headroom() {
  constexpr size_t kHeadroom = size_t{96} << 20;
  void* probe =
      mmap(nullptr, kHeadroom, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (probe == MAP_FAILED) throw JitUnavailable("the system has too little memory left for LLVM");
  munmap(probe, kHeadroom);
}

jit::CompileFunction* load() {
  log_debug("loading " + module_path().string());
  void* module = dlopen(module_path().c_str(), RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
  void* function = module == nullptr ? nullptr : dlsym(module, jit::kCompileSymbol);
  if (function == nullptr) throw JitUnavailable(dlerror());  // NOLINT(concurrency-mt-unsafe)
  return reinterpret_cast<jit::CompileFunction*>(function);
}

}  // namespace

jit::Result run_jit(const jit::Request& request) {
  static jit::CompileFunction* const compile = load();
  background_checkpoint_before_llvm();
  require_headroom();
  jit::Request checked = request;
  checked.verify |= secure_getenv("SEVM_VERIFY_LLVM") != nullptr;
  jit::Result result;
  compile(checked, result);
  if (!result.error.empty()) throw JitUnavailable(result.error);
  return result;
}

std::string build_id() {
  std::string id;
  for (const fs::path& file : {own_file(), module_path()}) {
    std::error_code error;
    id += fmt::format("{}@{} ", fs::file_size(file, error),
                      fs::last_write_time(file, error).time_since_epoch().count());
  }
  return id;
}

}  // namespace sevm::api
