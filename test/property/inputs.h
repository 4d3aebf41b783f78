// Inputs for a random grammar. Few random strings are in its language, so beside all the short
// ones there are some that follow its rules, and near misses of those.
#pragma once

#include <string>
#include <vector>

#include "grammar/syntax.h"
#include "property/profiles.h"

namespace sevm::property {

/// Distinct, and the shortest first.
std::vector<std::string> inputs_for(const grammar::Grammar& grammar, const Profile& profile,
                                    Random& random);

}  // namespace sevm::property
