#include "opt/listing.h"

#include <map>
#include <set>

#include "mir/footprint.h"
#include "opt/closure.h"
#include "support/utf8.h"

namespace sevm::opt {
namespace {

using mir::BlockId;
using mir::Instr;
using mir::Op;
using Seeds = std::vector<SlotId>;

using Arms = std::map<std::pair<RuleId, uint32_t>, Seeds>;  // By callee.

constexpr size_t kMaxBlocks = 2000;

class Lister {
 public:
  Lister(const Program& program, RuleId id, Charge& charge)
      : program_(program), id_(id), charge_(charge), closure_(charge.budget()) {
    listing_.rule.name = program.module()[id].name;
  }

  Listing run(bool inlining) && {
    Seeds seeds;
    for (const Member& member : program_.members(id_)) {
      if (!program_.module()[member.rule].extension.valid() || member.rule == id_) {
        seeds.push_back(program_.entry(member.rule));
      }
    }
    state(seeds, inlining);
    for (size_t done = 0; done < work_.size(); ++done) {
      listing_.complete &= blocks().size() < kMaxBlocks;
      if (listing_.complete) write(work_[done].first, std::vector(work_[done].second));
    }
    return std::move(listing_);
  }

 private:
  std::vector<mir::Block>& blocks() { return listing_.rule.blocks; }
  BlockId add(mir::Block block = {}) {
    charge_.add(2 * mir::footprint(block.control));
    blocks().push_back(std::move(block));
    return BlockId(blocks().size() - 1);
  }

  BlockId state(const Seeds& seeds, bool inlining = false) {
    const auto [known, unseen] = of_seeds_.try_emplace({seeds, inlining});
    if (!unseen) return known->second;
    const auto span = closure_({program_, version_, inlining}, seeds);
    charge_.add(2 * (mir::kBytesPerTreeNode + span.size_bytes()) + seeds.size() * sizeof(SlotId));
    const auto [found, fresh] = states_.try_emplace({span.begin(), span.end()}, blocks().size());
    if (fresh) work_.emplace_back(add(), found->first);
    return known->second = found->second;
  }

  void write(BlockId id, const std::vector<uint32_t>& items) {
    std::vector<Instr> reductions;
    std::vector<mir::Block> parts;
    Arms waiting;
    Arms calls;
    std::map<TerminalId, Seeds> terminals;
    for (const uint32_t item : items) {
      const Slot& slot = program_[Item::slot(item)];
      if (slot.kind == SlotKind::Reduce) {
        reductions.push_back({.op = Op::StmtReduce, .callees = {{slot.rule}}});
      } else if (slot.kind == SlotKind::Terminal) {
        terminals[slot.terminal()].push_back(slot.next);
      } else if (slot.kind == SlotKind::Call && !slot.has_arguments()) {
        const auto [callee, minimum] = program_[slot.match()];
        (Item::waits(item) ? waiting : calls)[{callee, minimum}].push_back(slot.next);
      } else {
        parts.push_back(unmerged(slot));
      }
    }
    add_terminals(terminals, parts);
    if (!calls.empty()) parts.push_back(match(calls, true));
    if (!waiting.empty()) parts.push_back(match(waiting, false));

    mir::Block block;
    if (parts.size() == 1) block = std::move(parts[0]);
    if (parts.size() > 1) {
      block.control.op = Op::CtlFork;
      for (mir::Block& part : parts) block.control.targets.push_back(add(std::move(part)));
    }
    block.statements.insert(block.statements.begin(), reductions.begin(), reductions.end());
    blocks()[id] = std::move(block);
  }

  mir::Block match(const Arms& arms, bool calling) {
    mir::Block block{.control = {.op = Op::CtlMatchSym}};
    for (const auto& [callee, seeds] : arms) {
      block.control.callees.push_back({callee.first, callee.second});
      block.control.targets.push_back(state(seeds));
    }
    if (calling) block.statements = {{.op = Op::StmtCallRuleDyn, .callees = block.control.callees}};
    return block;
  }

  /// The characters that a terminal matches, if it always matches just one.
  std::optional<CharSet> one_character(TerminalId terminal) const {
    const Pattern& pattern = program_.pattern(terminal);
    if (pattern.text.empty()) return pattern.characters;
    const Decoded first = read_character(pattern.text, 0, program_.module().bytes);
    if (pattern.ignore_case || first.length != pattern.text.size()) return std::nullopt;
    return CharSet(first.character, first.character);
  }

  void add_terminals(const std::map<TerminalId, Seeds>& terminals, std::vector<mir::Block>& parts) {
    std::vector<std::pair<CharSet, Seeds>> classes;
    for (const auto& [id, seeds] : terminals) {
      if (const RuleId token = program_[id].token; token.valid()) {
        parts.push_back({{},
                         {{.op = Op::StmtCallRuleDyn, .callees = {{token}}}},
                         {.op = Op::CtlMatchSym, .callees = {{token}}, .targets = {state(seeds)}}});
      } else if (auto characters = one_character(id)) {
        classes.emplace_back(std::move(*characters), seeds);
      } else {
        const Pattern& literal = program_.pattern(id);
        parts.push_back({.control = {.op = Op::CtlMatchLiteral,
                                     .targets = {state(seeds), state({})},
                                     .text = literal.text,
                                     .ignore_case = literal.ignore_case}});
      }
    }
    if (!classes.empty()) parts.push_back({.control = match_classes(classes)});
  }

  /// Where classes overlap, their targets merge.
  Instr match_classes(const std::vector<std::pair<CharSet, Seeds>>& classes) {
    std::set<char32_t> cuts;
    for (const auto& [characters, seeds] : classes) {
      for (const auto [first, last] : characters.ranges()) cuts.insert({first, last + 1});
    }
    Instr instr{.op = Op::CtlMatchClass};
    for (auto cut = cuts.begin(); cut != cuts.end() && std::next(cut) != cuts.end(); ++cut) {
      charge_.budget().tick(std::ssize(classes));
      Seeds all;
      for (const auto& [characters, seeds] : classes) {
        if (characters.contains(*cut)) all.insert(all.end(), seeds.begin(), seeds.end());
      }
      if (all.empty()) continue;
      const BlockId target = state(all);
      const auto arm =
          static_cast<size_t>(std::ranges::find(instr.targets, target) - instr.targets.begin());
      if (arm == instr.targets.size()) {
        instr.targets.push_back(target);
        instr.classes.emplace_back();
      }
      instr.classes[arm].add(*cut, *std::next(cut) - 1);
    }
    instr.targets.push_back(state({}));
    if (instr.classes.size() != 1) return instr;
    const auto& ranges = instr.classes[0].ranges();
    if (ranges.size() != 1 || ranges[0].first != ranges[0].last || ranges[0].first > 127)
      return instr;
    return {.op = Op::CtlMatchChar,
            .targets = instr.targets,
            .text = {static_cast<char>(ranges[0].first)}};
  }

  /// Each merged rule keeps its own values, under its own name.
  mir::ValueId rename(RuleId rule, mir::ValueId value) {
    if (!value.valid()) return value;
    std::vector<std::string>& names = listing_.rule.values;
    const auto [found, fresh] = values_.try_emplace({rule, value}, names.size());
    const mir::Rule& owner = program_.module()[rule];
    if (fresh) names.push_back((rule == id_ ? "" : owner.name + ".") + owner.values[value]);
    return found->second;
  }

  mir::Block unmerged(const Slot& slot) {
    const Instr onwards = {.op = Op::CtlBr, .targets = {state({slot.next})}};
    if (slot.instr == nullptr) return {.control = onwards};
    Instr instr = *slot.instr;
    instr.result = rename(slot.rule, instr.result);
    for (mir::Operand& operand : instr.operands) operand.value = rename(slot.rule, operand.value);
    if (instr.op == Op::StmtCallRuleDyn) {
      return {{},
              {instr},
              {.op = Op::CtlMatchSym, .callees = instr.callees, .targets = onwards.targets}};
    }
    if (!mir::is_control(instr.op)) return {{}, {instr}, onwards};
    if (instr.op == Op::CtlBr) {
      auto parameters = program_.module()[slot.rule].blocks[instr.targets[0]].parameters;
      for (mir::ValueId& parameter : parameters) parameter = rename(slot.rule, parameter);
      instr.targets = {add({parameters, {}, onwards})};
    } else {
      instr.targets = {onwards.targets[0], state({slot.other})};
    }
    if (instr.op == Op::CtlChoose) instr.op = Op::CtlLookAhead;
    instr.possessive = false;
    return {.control = instr};
  }

  const Program& program_;
  RuleId id_;
  Charge& charge_;
  Version version_;
  Closure closure_;
  Listing listing_;
  std::map<std::vector<uint32_t>, BlockId> states_;
  std::map<std::pair<Seeds, bool>, BlockId> of_seeds_;
  std::vector<std::pair<BlockId, std::vector<uint32_t>>> work_;
  std::map<std::pair<uint32_t, uint32_t>, mir::ValueId> values_;
};

}  // namespace

Listing list_merged(const Program& program, RuleId rule, const Options& options, Charge& charge) {
  return Lister(program, rule, charge)
      .run(options.has(Feature::StaticReductions) && program.module()[rule].parameter_count == 0);
}

}  // namespace sevm::opt
