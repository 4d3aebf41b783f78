// Reads one instruction. It knows only their syntax: what makes sense is for the verifier to say.
#pragma once

#include <string_view>
#include <unordered_map>
#include <vector>

#include "mir/mir.h"
#include "mir/read_cursor.h"

namespace sevm::mir {

/// Names that may be used before they are defined. A use gets a provisional number, which
/// settle() maps to the number of the definition.
class Names {
 public:
  uint32_t use(const Place& name);
  uint32_t define(const Place& name);
  /// Fails at a name that is defined twice, or not at all. `kind` is what these are names of.
  std::vector<uint32_t> settle(std::string_view kind, const TextCursor& in) const;

 private:
  struct Entry {
    Place first_use;
    uint32_t definition = UINT32_MAX;
  };

  std::unordered_map<std::string_view, uint32_t> numbers_;
  std::vector<Entry> entries_;
  uint32_t definitions_ = 0;
  Place repeated_;
};

/// What an instruction can name.
struct Scope {
  Names rules;
  Names extensions;
  Names values;
};

/// `M(:name)` or `R(:name)`, by `letter`.
RuleId read_rule_name(TextCursor& in, std::string_view letter, Names& rules);
/// `#3`.
BlockId read_block_number(TextCursor& in);
/// Its ids, but for those of blocks, are provisional.
Instr read_instr(TextCursor& in, Scope& scope, bool bytes);

}  // namespace sevm::mir
