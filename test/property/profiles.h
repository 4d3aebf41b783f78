// Families of random grammars. A profile is a grammar with holes, written `$X`, and for each hole
// the texts that may fill it, which may have holes of their own.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "property/random.h"

namespace sevm::property {

/// A filling that is listed twice is twice as likely. Deep down, one that holds its own hole gives
/// way to the first.
using Holes = std::map<char, std::vector<std::string>>;

struct Profile {
  std::string name;
  std::string skeleton;
  Holes holes;
  std::vector<std::string> alphabet;
  size_t exhaustive_length = 0;  ///< Every input up to this many letters is tried,
  size_t derived_length = 0;     ///< and some that the grammar derives, up to this many bytes.
  bool may_be_invalid = false;   ///< Predicates may close a cycle; such grammars are passed over.
  bool pure_peg = false;         ///< The PEG engine may not decline it.
};

const std::vector<Profile>& profiles();

std::string random_grammar(const Profile& profile, Random& random);

}  // namespace sevm::property
