// Decides when native code is made, and gets it: from the cache, or from the JIT.
#pragma once

#include <atomic>
#include <mutex>

#include "api/code_cache.h"
#include "api/jit_module.h"
#include "vm/native_runner.h"

namespace sevm::api {

/// The native code of one grammar, which all its parsers share. Safe from any thread.
class NativeTier : public std::enable_shared_from_this<NativeTier> {
 public:
  /// `max_memory` is the limit on planning the shared unit.
  NativeTier(std::shared_ptr<const opt::Program> program, const opt::Options& options,
             size_t max_memory, bool cache);

  /// Each starts its work in the background the first time that it is asked for. A lookup gives
  /// null on a miss; a compilation's future holds the exception if it fails.
  vm::FutureCode look_up(bool building);
  vm::FutureCode compile(bool building);
  vm::FutureCode compile(vm::Plan plan);

  /// Counts the steps that parsers have interpreted, and returns the total.
  uint64_t add_steps(uint64_t steps) { return steps_ += steps; }
  /// Makes compilations end early, since no one wants their code any more.
  void stop() { stopped_ = true; }

  /// The shared unit as LLVM IR or assembly. Throws JitUnavailable.
  std::string listing(jit::Output output, const Limits& limits) const;

 private:
  using Code = std::shared_ptr<const vm::NativeCode>;

  vm::FutureCode start(std::function<Code()> job);
  vm::Plan shared_plan(bool building, Budget& budget) const;
  CompiledUnit emit(vm::Plan plan) const;
  std::string cache_key(bool building) const;
  Code load_cached(bool building) const;

  std::shared_ptr<const opt::Program> program_;
  opt::Options options_;
  size_t max_memory_;
  std::optional<CodeCache> cache_;
  std::atomic<uint64_t> steps_ = 0;
  std::atomic<bool> stopped_ = false;
  std::mutex mutex_;
  std::array<vm::FutureCode, 2> lookups_;  // By whether the code builds a forest.
  std::array<vm::FutureCode, 2> compilations_;
};

/// One parser's view of the tier. An eager one (`--engine jit`) waits for code; any other
/// (`--engine auto`) asks for it once the grammar has seen enough work, and never waits.
class NativeSource final : public vm::CodeSource {
 public:
  NativeSource(NativeTier& tier, bool building, bool eager, Budget& budget)
      : tier_(tier), building_(building), eager_(eager), budget_(budget) {}

  std::shared_ptr<const vm::NativeCode> shared_unit(uint64_t interpreted_steps) override;
  uint64_t patience() const override;
  vm::FutureCode compile(vm::Plan plan) override;
  std::shared_ptr<const vm::NativeCode> take(const vm::FutureCode& code) override;

 private:
  NativeTier& tier_;
  bool building_;
  bool eager_;
  Budget& budget_;
  uint64_t steps_counted_ = 0;
};

}  // namespace sevm::api
