// Explores the scanner's automaton for the JIT. Whatever is left out, native code hands back to
// the table-driven scanner, which starts that token again.
#pragma once

#include <unordered_map>

#include "runtime/scanner.h"
#include "vm/plan.h"

namespace sevm::vm {

class ScanPlanner {
 public:
  ScanPlanner(runtime::Scanner& scanner, size_t most_states, Plan& plan);

  /// The plan's number for a mode, which is explored on first use.
  uint32_t mode(runtime::ModeId id);
  /// The kinds that the plan's mode can give.
  const std::vector<runtime::KindId>& kinds_of(uint32_t mode) const { return mode_kinds_[mode]; }
  /// The kind of the token that `byte` is in the plan's mode, if it is one whatever follows it.
  std::optional<runtime::KindId> kind_of_byte(uint32_t mode, unsigned byte) const;
  /// The plan's number for a kind.
  uint32_t kind(runtime::KindId kind);

 private:
  uint32_t add_words(Words words);
  uint32_t explore(opt::DfaStateId start, const ByteSet& skipped, bool layout);
  ScanEdge edge(opt::DfaStateId from, unsigned byte, bool layout);
  uint32_t state(opt::DfaStateId id, bool layout);
  std::vector<runtime::KindId> reachable_kinds(const ScanMode& mode) const;

  opt::Dfa& dfa_;
  size_t most_states_;
  Plan& plan_;
  std::unordered_map<uint32_t, uint32_t> modes_;
  std::unordered_map<uint32_t, uint32_t> kinds_;
  std::unordered_map<uint32_t, uint32_t> states_;
  std::vector<runtime::KindId> kind_ids_;
  std::vector<std::vector<runtime::KindId>> mode_kinds_;
  std::vector<opt::DfaStateId> dfa_states_;
  size_t explored_ = 0;
  bool layout_nullable_ = false;
};

}  // namespace sevm::vm
