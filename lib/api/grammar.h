// A compiled grammar. It is immutable, and any number of parsers on any threads may share it.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "grammar/loader.h"
#include "mir/mir.h"
#include "opt/options.h"
#include "support/budget.h"
#include "support/diagnostic.h"

namespace sevm::opt {
class Program;
}

namespace sevm::api {

/// The values are those of sevm_status.
enum class Status {
  Ok,
  Rejected,     ///< The input is not in the language.
  Invalid,      ///< A bad grammar, or a file that cannot be read.
  Limit,        ///< A limit was reached.
  Unsupported,  ///< The engine cannot run this grammar.
  Cancelled,
};

inline Status status_of(const LimitReached& limit) {
  return limit.kind() == LimitReached::Kind::Cancelled ? Status::Cancelled : Status::Limit;
}

inline constexpr const char* kOutOfMemory = "the system has no more memory to give";

/// Is given the syntax tree of a grammar that has no error, which the compiled grammar does not
/// keep.
using SyntaxUser = std::function<void(grammar::Grammar syntax, Diagnostics&, Budget&)>;

struct CompileOptions {
  std::string start;  ///< Empty for the grammar's own start rule.
  opt::Options optimisations;
  Limits limits;
  bool cache = true;           ///< Whether native code is kept on disk.
  grammar::FileReader reader;  ///< Reads imports; if empty, they come from the file system.
  SyntaxUser use_syntax;       ///< May be empty. A `.mir` file has no syntax tree.
};

class NativeTier;
class Grammar;

struct Compiled {
  Status status = Status::Ok;
  std::shared_ptr<const Grammar> grammar;  ///< Null unless the status is Ok.
  Diagnostics diagnostics;                 ///< Warnings too.
};

class Grammar {
 public:
  /// The ending of `path`, or of `name`, selects the reader.
  static Compiled from_file(const std::string& path, const CompileOptions& options);
  static Compiled from_text(const std::string& name, std::string_view text,
                            const CompileOptions& options);

  Grammar(mir::Module module, const CompileOptions& options, Budget& budget);
  ~Grammar();

  const mir::Module& module() const;
  const opt::Options& options() const { return options_; }
  /// Those that it was compiled under, which also hold for its listings.
  const Limits& limits() const { return limits_; }
  const std::shared_ptr<const opt::Program>& program() const { return program_; }
  NativeTier& native() const { return *native_; }

 private:
  opt::Options options_;
  Limits limits_;
  std::shared_ptr<const opt::Program> program_;
  std::shared_ptr<NativeTier> native_;
};

}  // namespace sevm::api
