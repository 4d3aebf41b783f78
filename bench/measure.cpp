#include "measure.h"

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <limits>
#include <span>
#include <stdexcept>

namespace sevm::bench {
namespace {

constexpr int kLeastRounds = 3;
constexpr int kMostRounds = 30;
constexpr int kLimitStatus = 3;

double seconds_of(const Finished& finished, Clock clock) {
  if (clock == Clock::Process) return finished.seconds;
  if (clock == Clock::Printed) return std::strtod(finished.out.c_str(), nullptr);
  return number_after(finished.err, "\"parse_seconds\":");
}

std::string failure(const Job& job, const Finished& finished) {
  const auto start = std::span(job.command).first(std::min<size_t>(job.command.size(), 12));
  return fmt::format("no time from `{}`, which exited with {}:\n{:.600}", fmt::join(start, " "),
                     finished.status, finished.err);
}

void measure(benchmark::State& state, const Job& job) {
  for ([[maybe_unused]] auto iteration : state) {
    const Finished finished = run(job.command);
    const double seconds = seconds_of(finished, job.clock);
    const bool at_limit = finished.status == kLimitStatus &&
                          std::ranges::count(job.command, std::string("--timeout")) != 0;
    if (!at_limit && (finished.status != 0 || seconds <= 0)) {
      state.SkipWithError(failure(job, finished).c_str());
      break;
    }
    state.SetIterationTime(seconds);
    state.counters["at_limit"] = at_limit ? 1 : 0;
    state.counters["peak_rss"] = finished.peak_rss;
    state.counters["peak_bytes"] = number_after(finished.err, "\"peak_bytes\":");
  }
}

/// Takes Google Benchmark's reports. A benchmark's name is the index of its job.
class Collector final : public benchmark::BenchmarkReporter {
 public:
  explicit Collector(size_t jobs) : best(jobs, {kUnknown, kUnknown, kUnknown}) {}

  bool ReportContext(const Context& /*context*/) override { return true; }
  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.error_occurred) {
        error = run.error_message;
      } else if (run.run_type == Run::RT_Iteration) {
        add(best[std::stoul(run.run_name.function_name)], run);
      }
    }
  }

  std::vector<Best> best;
  std::string error;

 private:
  static constexpr double kUnknown = std::numeric_limits<double>::infinity();

  static void add(Best& least, const Run& run) {
    if (run.counters.at("at_limit") != 0) {
      least.at_limit = least.seconds == kUnknown;
      return;
    }
    least.seconds = std::min(least.seconds, run.real_accumulated_time);
    least.peak_rss = std::min<double>(least.peak_rss, run.counters.at("peak_rss"));
    least.peak_bytes = std::min<double>(least.peak_bytes, run.counters.at("peak_bytes"));
  }
};

void run_round(const std::vector<Job>& jobs, Collector& collector) {
  benchmark::ClearRegisteredBenchmarks();
  for (size_t i = 0; i < jobs.size(); ++i) {
    if (collector.best[i].at_limit) continue;
    benchmark::RegisterBenchmark(std::to_string(i).c_str(), measure, jobs[i])
        ->UseManualTime()
        ->Iterations(1);
  }
  benchmark::RunSpecifiedBenchmarks(&collector);
  if (!collector.error.empty()) throw std::runtime_error(collector.error);
}

}  // namespace

double number_after(const std::string& text, const std::string& key) {
  const size_t at = text.rfind(key);
  return at == std::string::npos ? 0 : std::strtod(text.c_str() + at + key.size(), nullptr);
}

std::vector<Best> best_of(const std::vector<Job>& jobs, double seconds) {
  for (const Job& job : jobs) {
    if (!job.warm_up.empty()) run(job.warm_up);
  }
  Collector collector(jobs.size());
  const auto end = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
  for (int round = 0; round < kMostRounds; ++round) {
    if (round >= kLeastRounds && std::chrono::steady_clock::now() > end) break;
    run_round(jobs, collector);
  }
  return collector.best;
}

}  // namespace sevm::bench
