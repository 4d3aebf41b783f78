// The forest as the page reads it (page/data.js): a list of numbers, with one record to a node.
//
//   node     id, rule, start, length, the number of parts, the parts
//   part     4 * the number of readings + flags, the readings
//   reading  the number of children, their ids
//
// A node's id and start are relative to those of the record before, and a child's id to its
// parent's. Node 0 stands above the root, and its rule is -1. Flag 1 says that the part has more
// readings than are listed, and flag 2 that its one child may be repeated without end, and is not
// itself in the tree. Taking the first reading of every part gives a finite tree from any node,
// and from node 0 the picked tree.
#pragma once

#include <string>

#include "forest/parse.h"

namespace sevm::cli {

/// May throw LimitReached.
std::string pack_forest(const forest::Parse& parse);

/// Appends seven bits to a byte, the lowest first, after moving the sign to bit 0.
template <class Bytes>
void pack_number(Bytes& bytes, int64_t number) {
  auto rest = static_cast<uint64_t>(number < 0 ? -2 * number - 1 : 2 * number);
  for (; rest >= 0x80; rest >>= 7) bytes.push_back(static_cast<char>(rest | 0x80));
  bytes.push_back(static_cast<char>(rest));
}

}  // namespace sevm::cli
