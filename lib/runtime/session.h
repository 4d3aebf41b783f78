// Everything that a parser keeps from one input to the next and that is the same for all engines.
#pragma once

#include <map>
#include <string>

#include "forest/forest.h"
#include "runtime/failures.h"
#include "runtime/observer.h"
#include "runtime/oracle.h"

namespace sevm::runtime {

class Session {
 public:
  Session(std::shared_ptr<const opt::Program> program, const opt::Options& options,
          ExtensionCompiler compiler, Budget& budget);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// Readies a run of an engine. `report_from` is Failures::kNever, except to diagnose.
  void start(std::string_view text, bool build_forest, Position report_from = Failures::kNever);

  const opt::Program& program() const { return versions.program(); }

  uint64_t oracle_steps() const { return predicates.steps() + tokens_.steps(); }

  /// What a dynamic slot did.
  struct Moved {
    bool alive = false;
    forest::SymbolId leaf;  ///< Valid if it matched a token, which the engine adds to the tree.
  };
  /// Runs the dynamic slot at `at`, moves `at` on, and reports a failure if that is wanted.
  Moved run_dynamic(Cursor& at);

  /// The symbol of a node of `rule`, made by a task with `frame`.
  forest::SymbolId symbol(mir::RuleId rule, FrameId frame) {
    if (frame == 0 && !program().uses_frames()) return forest::Symbols::plain(rule);
    return evaluator.symbol(forest.symbols(), rule, frame);
  }

  const opt::Options options;
  Budget& budget;
  Versions versions;
  Frames frames;
  Scanner scanner;
  Evaluator evaluator;
  Oracle predicates;
  Failures failures;
  forest::Forest forest;
  std::string_view input;
  Trace trace;  ///< May be empty.
  Profile* profile = nullptr;
  bool building = false;  ///< Whether this run builds a forest.

 private:
  Evaluator token_evaluator_;
  Oracle tokens_;
};

using Counters = std::map<std::string, uint64_t>;

/// One way to run a program. An engine keeps its scratch state between runs; after it has thrown,
/// it and its session are only fit to be destroyed.
class Engine {
 public:
  virtual ~Engine() = default;
  /// Does what counts as compiling rather than parsing. It comes before each first run on an input.
  virtual void prepare() {}
  /// Parses the session's input, and sets the forest's root if it is accepted.
  virtual bool run() = 0;
  /// The program as this engine has lowered it: all of it, or one rule. Empty if it runs the MIR.
  virtual std::string lowered(mir::RuleId /*rule*/) { return {}; }
  /// Adds its own counters, summed over every run.
  virtual void count(Counters& counters) const = 0;
};

}  // namespace sevm::runtime
