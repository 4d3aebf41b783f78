// Parses one input after another with one grammar. This is the one place that chooses an engine.
// A parser owns all scratch state and reuses it; it serves one thread at a time.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "api/grammar.h"
#include "forest/parse.h"
#include "runtime/backend.h"
#include "runtime/observer.h"

namespace sevm::api {

/// The values are those of sevm_engine.
enum class EngineKind { Auto, Interp, Jit, Gll, Sgtdbf, Elr, Peg };

/// Empty if there is no such engine.
std::string_view name_of(EngineKind engine);
std::optional<EngineKind> engine_named(std::string_view name);

struct ParseOptions {
  EngineKind engine = EngineKind::Auto;
  bool recognize = false;  ///< Build no forest.
  Limits limits;           ///< For each input, from the start of its parse to the next.
  runtime::Tabular tabular = runtime::Tabular::Elr;
  bool memo = true;
};

/// Sums over every parse so far.
struct Statistics {
  uint64_t bytes = 0;
  double compile_seconds = 0;  ///< Spent preparing the engine, or waiting for native code.
  double parse_seconds = 0;
  uint64_t forest_bytes = 0;
  uint64_t peak_bytes = 0;  ///< The most that was charged at one time: not a sum.
  std::map<std::string, uint64_t> counters;
};

class Parser {
 public:
  Parser(std::shared_ptr<const Grammar> grammar, const ParseOptions& options);
  ~Parser();

  /// `input` is UTF-8 without a byte-order mark (any bytes, under `#![bytes]`), and must outlive
  /// the result. `name` is for diagnostics.
  Status parse(std::string_view input, std::string_view name);
  /// The same, for a caller that has started the budget, to do some of the work on this input.
  Status parse_started(std::string_view input, std::string_view name);

  /// For the parses to come. Only the interpreter fills in a profile, which must outlive them.
  void observe(runtime::Trace trace, runtime::Profile* profile = nullptr);

  /// Why the last parse was not Ok.
  const Diagnostic& diagnostic() const;
  /// The forest of the last parse, which was Ok and did not just recognise. Reading it is charged
  /// to the same limits as the parse, and may throw LimitReached.
  const forest::Parse& result() const;

  /// What the parse and its readers are charged to. Any thread may call this, to cancel them.
  Budget& budget();
  Statistics statistics() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace sevm::api
