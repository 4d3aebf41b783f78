// The grammar versions that one parser has met, interned, each with its analyses.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string_view>
#include <variant>

#include "opt/lookahead.h"
#include "runtime/frames.h"
#include "support/charge.h"

namespace sevm::runtime {

/// Compiles text from the input as one more extension of `module`, the last, which may call the
/// rules of the base grammar and of `in_force`. The diagnostic's offset is within the text.
using ExtensionCompiler = std::function<std::variant<mir::Module, Diagnostic>(
    const mir::Module& module, std::span<const mir::ExtensionId> in_force, std::string_view text,
    Budget& budget)>;

class Versions {
 public:
  Versions(std::shared_ptr<const opt::Program> program, ExtensionCompiler compiler, Budget& budget);

  /// It grows when text is compiled, but references to earlier programs stay valid.
  const opt::Program& program() const { return *programs_.back(); }
  const opt::Version& operator[](VersionId version) const { return entries_[version].version; }
  size_t size() const { return entries_.size(); }

  VersionId with(VersionId version, mir::ExtensionId extension);
  VersionId without(VersionId version, mir::RuleId rule);
  /// Each text is compiled once for each set of extensions that it is entered under.
  const std::variant<VersionId, Diagnostic>& with_text(VersionId version, std::string_view text);
  size_t texts_compiled() const { return programs_.size() - 1; }

  /// Names a version by what is in force, the same way in every run. The base grammar's is 0.
  int64_t hash(VersionId version) const { return entries_[version].hash; }
  const opt::Lookahead& lookahead(VersionId version);
  opt::TerminalSets& sets() { return sets_; }

 private:
  struct Entry {
    opt::Version version;
    int64_t hash = 0;
    std::optional<opt::Lookahead> lookahead;
    std::map<std::string, std::variant<VersionId, Diagnostic>, std::less<>> texts;
  };

  VersionId intern(opt::Version version);
  std::variant<VersionId, Diagnostic> compile(VersionId version, std::string_view text);

  std::vector<std::shared_ptr<const opt::Program>> programs_;
  ExtensionCompiler compiler_;
  Budget& budget_;
  Charge charge_;
  opt::TerminalSets sets_;
  std::deque<Entry> entries_;
  Interner<uint32_t> keys_;
  KeyMap<3> moves_;
  /// Of each extension: its text, if it came from the input, and the extensions that it may call.
  std::vector<std::pair<std::string, std::vector<mir::ExtensionId>>> origins_;
};

}  // namespace sevm::runtime
