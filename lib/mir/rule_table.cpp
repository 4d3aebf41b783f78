#include "mir/rule_table.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "mir/flow.h"

namespace sevm::mir {

RuleTable::RuleTable(Module base) : module_(std::move(base)) {
  for (size_t id = 0; id < module_.rules.size(); ++id) index(RuleId(id));
  for (size_t id = 0; id < module_.extensions.size(); ++id) {
    const std::string& name = module_.extensions[id].name;
    if (!name.empty()) extensions_.emplace(name, ExtensionId(id));
  }
}

const Rule& RuleTable::operator[](RuleId id) const {
  return id < module_.rules.size() ? module_[id] : added_[id - module_.rules.size()].rule;
}

RuleId RuleTable::find(std::string_view name) const {
  const auto found = by_name_.find(name);
  return found == by_name_.end() ? RuleId() : found->second;
}

ExtensionId RuleTable::find_extension(const std::string& name) const {
  const auto found = extensions_.find(name);
  return found == extensions_.end() ? ExtensionId() : found->second;
}

RuleId RuleTable::add_helper(RuleId owner, Rule rule) {
  const RuleId id(size());
  added_.push_back({std::move(rule), owner});
  index(id);
  return id;
}

void RuleTable::add_extension(const std::string& name) {
  extensions_.emplace(name, ExtensionId(module_.extensions.size()));
  module_.extensions.push_back({name});
}

void RuleTable::index(RuleId id) {
  if (is_named((*this)[id])) by_name_.emplace((*this)[id].name, id);
}

Module RuleTable::finish() && {
  const size_t first = module_.rules.size();
  std::vector<size_t> order(added_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t index) { return added_[index].owner.value; });
  std::vector<RuleId> final_ids(order.size());
  for (size_t i = 0; i < order.size(); ++i) final_ids[order[i]] = RuleId(first + i);
  const auto settle = [&](RuleId& id) {
    if (id.valid() && id >= first) id = final_ids[id - first];
  };

  for (const size_t index : order) {
    Rule& rule = added_[index].rule;
    std::ranges::for_each(rule.part_of, settle, &Membership::abstract);
    for (Block& block : rule.blocks) {
      for_each_instr(block, [&](Instr& instr) {
        std::ranges::for_each(instr.callees, settle, &Callee::rule);
      });
    }
    module_.rules.push_back(std::make_shared<const Rule>(std::move(rule)));
  }
  settle(module_.start);
  settle(module_.layout);
  return std::move(module_);
}

}  // namespace sevm::mir
