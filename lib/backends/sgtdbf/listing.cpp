#include "backends/sgtdbf/listing.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "runtime/expected.h"

namespace sevm::sgtdbf {
namespace {

using opt::Program;
using opt::SlotId;

std::string name(const Program& program, const Item& item) {
  if (item.kind == Item::Kind::Reduce) return "reduce " + program.module()[item.rule].name;
  return fmt::format("@{}", item.slot.value);
}

std::string symbol(const Program& program, const Item& item) {
  const opt::Slot& slot = program[item.slot];
  if (item.kind == Item::Kind::Accept) return "accept";
  if (item.kind == Item::Kind::Terminal) return runtime::describe(program, slot.terminal());
  if (item.kind == Item::Kind::Sort) {
    return program.module()[item.rule].name + (item.valued ? "(...)" : "") +
           (item.precedence > 0 ? fmt::format("^{}", item.precedence) : "");
  }
  if (slot.instr == nullptr) return "{drop values}";
  if (slot.kind == opt::SlotKind::Guard || slot.kind == opt::SlotKind::TokenCall) {
    return fmt::format("{{{} {}}}", mir::name_of(slot.instr->op),
                       program.module()[program[slot.match()].rule].name);
  }
  return fmt::format("{{{}}}", mir::name_of(slot.instr->op));
}

/// Lists the items of one sort, breadth first.
class SortLister {
 public:
  SortLister(const Program& program, Items& items, mir::RuleId sort)
      : program_(program), items_(items), scope_{runtime::kBaseVersion, sort} {}

  std::string text() && {
    const mir::Rule& rule = program_.module()[scope_.sort];
    if (rule.lexical) return fmt::format("terminal {}\n", rule.name);
    std::string text =
        fmt::format("sort {} -> {}\n", rule.name, names(items_.all_alternatives(scope_)));
    for (size_t done = 0; done < found_.size();) text += line(found_[done++]);
    return text;
  }

 private:
  std::string line(ItemId id) {
    const Item item = items_[id];
    std::string text = fmt::format("  {} -> {}", describe(program_, item), names(item.next));
    if (const SlotId other = program_[item.slot].other; other != Program::kStop) {
      text += " else " + names(items_.at(scope_, other));
    }
    return text + (std::ranges::count(items_.list(item.next), id) > 0 ? "  // list\n" : "\n");
  }

  std::string names(NextId next) {
    std::vector<ItemId> list;
    for (const ItemId id : items_.list(next)) list.push_back(id);
    std::ranges::sort(list, {}, [&](ItemId id) {
      return std::pair(items_[id].kind == Item::Kind::Reduce, items_[id].slot.value);
    });
    std::vector<std::string> names;
    for (const ItemId id : list) {
      names.push_back(name(program_, items_[id]));
      if (items_[id].kind != Item::Kind::Reduce && seen_.insert(id).second) found_.push_back(id);
    }
    return names.empty() ? "stop" : fmt::format("{}", fmt::join(names, ", "));
  }

  const Program& program_;
  Items& items_;
  Scope scope_;
  std::vector<ItemId> found_;
  std::set<uint32_t> seen_;
};

}  // namespace

std::string describe(const Program& program, const Item& item) {
  if (item.kind == Item::Kind::Reduce) return name(program, item);
  return name(program, item) + " " + symbol(program, item);
}

std::string list_items(const Program& program, Items& items, mir::RuleId rule) {
  if (rule.valid()) return SortLister(program, items, rule).text();
  std::set<uint32_t> sorts;
  for (SlotId id(0); id < program.slot_count(); ++id.value) {
    const opt::Slot& slot = program[id];
    if (slot.kind == opt::SlotKind::Call && !program.is_lexical(slot)) {
      sorts.insert(program[slot.match()].rule);
    }
  }
  std::string text;
  for (const uint32_t sort : sorts) {
    text += (text.empty() ? "" : "\n") + SortLister(program, items, mir::RuleId(sort)).text();
  }
  return text;
}

}  // namespace sevm::sgtdbf
