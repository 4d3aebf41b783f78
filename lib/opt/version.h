// A grammar version: which entries of the program's one match table are in force.
#pragma once

#include <algorithm>
#include <vector>

#include "opt/program.h"

namespace sevm::opt {

/// The base grammar is the default value.
struct Version {
  std::vector<mir::ExtensionId> extensions;  ///< Sorted.
  std::vector<RuleId> removed;               ///< Sorted.
  bool everything = false;                   ///< For analyses that must hold in every version.

  bool has(mir::ExtensionId extension) const {
    return !extension.valid() || everything || std::ranges::binary_search(extensions, extension);
  }

  /// Whether a reduction of `rule` resumes a task that waits for `match`.
  bool admits(const Program& program, MatchId match, RuleId rule) const {
    const mir::Callee& callee = program[match];
    if (callee.rule == rule) return true;
    const auto satisfies = [&](const mir::Membership& membership) {
      return membership.abstract == callee.rule && membership.precedence >= callee.min_precedence;
    };
    return std::ranges::any_of(program.module()[rule].part_of, satisfies) && counts(program, rule);
  }

  template <class Visit>
  void for_each_member(const Program& program, MatchId match, const Visit& visit) const {
    const mir::Callee& callee = program[match];
    for (const Member& member : program.members(callee.rule)) {
      if (member.precedence < callee.min_precedence) continue;
      if (member.rule == callee.rule || counts(program, member.rule)) visit(member.rule);
    }
  }

  /// Whether `id` takes part in the longest match.
  bool competes(const Program& program, TerminalId id) const {
    const Terminal& terminal = program[id];
    if (terminal.kind == Terminal::Kind::Token) {
      const mir::Rule& token = program.module()[terminal.token];
      return token.competes && has(token.extension);
    }
    if (terminal.kind != Terminal::Kind::Literal || !program.module().longest_match) return false;
    return terminal.in_base ||
           std::ranges::any_of(terminal.in_extensions, [&](auto written) { return has(written); });
  }

 private:
  bool counts(const Program& program, RuleId member) const {
    return has(program.module()[member].extension) && !std::ranges::binary_search(removed, member);
  }
};

}  // namespace sevm::opt
