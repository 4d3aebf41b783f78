// The extensions that `with(=c)` reads from the input.
//
// A text is checked for its syntax and its names. The errors that take an analysis to find, such as
// a capture that may be unset or a cycle through a predicate, must not be in it.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "reference/thread.h"

namespace sevm::reference {

class Texts {
 public:
  explicit Texts(const grammar::Grammar& grammar) : grammar_(grammar) {}

  /// `version` with `text` in force, or nothing if it does not compile there. The result points
  /// into this object.
  std::optional<Version> extend(Version version, const std::string& text);

 private:
  const grammar::Grammar& grammar_;
  std::map<std::string, std::optional<grammar::Grammar>> read_;
};

}  // namespace sevm::reference
