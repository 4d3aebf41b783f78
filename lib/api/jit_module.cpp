#include "api/jit_module.h"

#include <dlfcn.h>
#include <fmt/core.h>
#include <link.h>

#include <cstdlib>
#include <filesystem>

#include "api/background.h"
#include "api/log.h"

namespace sevm::api {
namespace {

namespace fs = std::filesystem;

/// The library or the program that this code is in.
fs::path own_file() {
  Dl_info info{};
  link_map* object = nullptr;
  dladdr1(reinterpret_cast<void*>(&own_file), &info, reinterpret_cast<void**>(&object),
          RTLD_DL_LINKMAP);
  const bool is_library = object != nullptr && object->l_name[0] != '\0';
  std::error_code error;
  return fs::canonical(is_library ? object->l_name : "/proc/self/exe", error);
}

/// The module lies beside the library, or in the `lib` folder beside a program's own.
const fs::path& module_path() {
  static const auto* const path = [] {
    const fs::path folder = own_file().parent_path();
    std::error_code error;
    const bool beside = fs::exists(folder / SEVM_JIT_MODULE, error);
    return new fs::path((beside ? folder : folder.parent_path() / "lib") / SEVM_JIT_MODULE);
  }();
  return *path;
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
