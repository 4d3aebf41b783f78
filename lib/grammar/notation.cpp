#include "grammar/notation.h"

#include <algorithm>

namespace sevm::grammar {

Notation notation_of(std::string_view path) {
  const std::string ending = folded(path.substr(std::min(path.rfind('.'), path.size())));
  if (ending == ".abnf") return Notation::Abnf;
  return ending == ".peg" ? Notation::Peg : Notation::Sevm;
}

std::string folded(std::string_view name) {
  std::string key(name);
  for (char& byte : key) {
    if (byte >= 'A' && byte <= 'Z') byte = static_cast<char>(byte - 'A' + 'a');
    if (byte == '-') byte = '_';
  }
  return key;
}

}  // namespace sevm::grammar
