#include "api/native_tier.h"

#include <fmt/core.h>

#include "api/background.h"
#include "api/log.h"
#include "mir/print.h"

namespace sevm::api {
namespace {

// An interpreted step takes a few nanoseconds. Cached code takes a few milliseconds to load, and
// new code most of a second to make, on another core.
constexpr uint64_t kStepsBeforeLookup = 50'000;
constexpr uint64_t kStepsBeforeCompiling = 5'000'000;
constexpr uint64_t kEagerPatience = 50'000;
constexpr uint64_t kEndlessPatience = uint64_t{1} << 52;  // Leaves room to be doubled.

/// LLVM's memory cannot be charged, so `auto` leaves it unloaded under a limit that it would dwarf.
bool has_room_for_llvm(const Budget& budget) {
  constexpr size_t kLeastLimit = size_t{128} << 20;
  return budget.used() + budget.available() >= kLeastLimit;
}

std::shared_ptr<const vm::NativeCode> map(CompiledUnit unit) {
  try {
    return std::make_shared<vm::NativeCode>(unit.image, std::move(unit.manifest));
  } catch (const std::system_error& error) {
    throw JitUnavailable(error.what());
  }
}

}  // namespace

NativeTier::NativeTier(std::shared_ptr<const opt::Program> program, const opt::Options& options,
                       size_t max_memory, bool cache)
    : program_(std::move(program)), options_(options), max_memory_(max_memory) {
  if (cache) cache_.emplace(CodeCache::default_folder());
}

vm::FutureCode NativeTier::start(std::function<Code()> job) {
  auto task = std::make_shared<std::packaged_task<Code()>>(std::move(job));
  vm::FutureCode future = task->get_future().share();
  run_in_background([task, self = shared_from_this()] { (*task)(); });
  return future;
}

vm::FutureCode NativeTier::look_up(bool building) {
  const std::lock_guard lock(mutex_);
  vm::FutureCode& future = lookups_[building ? 1 : 0];
  if (!future.valid()) future = start([this, building] { return load_cached(building); });
  return future;
}

vm::FutureCode NativeTier::compile(bool building) {
  const std::lock_guard lock(mutex_);
  vm::FutureCode& future = compilations_[building ? 1 : 0];
  if (future.valid()) return future;
  return future = start([this, building] {
           Budget budget({.max_memory = max_memory_});
           budget.on_poll([this] {
             background_checkpoint();
             if (stopped_) throw JitUnavailable("stopped");
           });
           CompiledUnit unit = emit(shared_plan(building, budget));
           if (cache_) cache_->store(cache_key(building), unit);
           return map(std::move(unit));
         });
}

vm::FutureCode NativeTier::compile(vm::Plan plan) {
  return start([this, plan = std::move(plan)]() mutable { return map(emit(std::move(plan))); });
}

/// It has tables of its own, so the plan does not depend on what any parser has seen.
vm::Plan NativeTier::shared_plan(bool building, Budget& budget) const {
  runtime::Session session(program_, options_, {}, budget);
  vm::Automaton automaton(session);
  return vm::make_plan(session, automaton, {}, building);
}

CompiledUnit NativeTier::emit(vm::Plan plan) const {
  log_debug(fmt::format("compiling {} states as {} chains, and {} scanner states in {} modes",
                        plan.manifest.states.size(), plan.chains.size(), plan.scan_states.size(),
                        plan.modes.size()));
  const auto checkpoint = [this] {
    background_checkpoint();
    return !stopped_;
  };
  if (!checkpoint()) throw JitUnavailable("stopped");
  jit::Result result = run_jit({.plan = &plan, .checkpoint = checkpoint});
  return {std::move(result.image), std::move(plan.manifest)};
}

std::string NativeTier::listing(jit::Output output, const Limits& limits) const {
  Budget budget(limits);
  const vm::Plan plan = shared_plan(true, budget);
  budget.poll();
  const auto in_time = [&] {  // No exception may pass through LLVM.
    try {
      budget.poll();
      return true;
    } catch (const LimitReached&) {
      return false;
    }
  };
  try {
    return run_jit({.plan = &plan, .output = output, .checkpoint = in_time}).text;
  } catch (const JitUnavailable&) {
    budget.poll();
    throw;
  }
}

std::string NativeTier::cache_key(bool building) const {
  return fmt::format("{} {} {}\n{}", building, options_.disabled, options_.state_budget,
                     mir::print(program_->module()));
}

NativeTier::Code NativeTier::load_cached(bool building) const {
  std::optional<CompiledUnit> unit = cache_ ? cache_->load(cache_key(building)) : std::nullopt;
  if (!unit) return nullptr;
  log_debug("native code was found in the cache");
  return map(std::move(*unit));
}

std::shared_ptr<const vm::NativeCode> NativeSource::take(const vm::FutureCode& code) {
  const auto interval = std::chrono::milliseconds(eager_ ? 5 : 0);
  while (code.wait_for(interval) != std::future_status::ready) {
    if (!eager_) return nullptr;
    if (background_is_parked() && !vm::is_ready(code))
      throw JitUnavailable("the process is exiting");
    budget_.poll();
  }
  try {
    return code.get();
  } catch (const std::exception&) {
    if (eager_) throw;
    return nullptr;
  }
}

std::shared_ptr<const vm::NativeCode> NativeSource::shared_unit(uint64_t interpreted_steps) {
  const uint64_t steps =
      tier_.add_steps(interpreted_steps - std::exchange(steps_counted_, interpreted_steps));
  if (!eager_ && steps < kStepsBeforeLookup) return nullptr;
  const vm::FutureCode lookup = tier_.look_up(building_);
  if (auto code = take(lookup)) return code;
  if (!eager_ && (steps < kStepsBeforeCompiling || !vm::is_ready(lookup))) return nullptr;
  if (!eager_ && !has_room_for_llvm(budget_)) return nullptr;
  return take(tier_.compile(building_));
}

uint64_t NativeSource::patience() const {
  if (eager_) return kEagerPatience;
  return has_room_for_llvm(budget_) ? kStepsBeforeCompiling : kEndlessPatience;
}

vm::FutureCode NativeSource::compile(vm::Plan plan) { return tier_.compile(std::move(plan)); }

}  // namespace sevm::api
