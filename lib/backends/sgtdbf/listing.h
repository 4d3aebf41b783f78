// Items as text, for `sevm mir --engine sgtdbf` and for traces. An item is named by its first slot.
#pragma once

#include <string>

#include "backends/sgtdbf/items.h"

namespace sevm::sgtdbf {

/// Its name and its symbol, as in `@12 expr^10`; or `reduce` and a rule.
std::string describe(const opt::Program& program, const Item& item);

/// The items of the sort `rule` or, if that is not valid, of each called sort.
std::string list_items(const opt::Program& program, Items& items, mir::RuleId rule);

}  // namespace sevm::sgtdbf
