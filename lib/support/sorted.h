// Sets, as sorted vectors.
#pragma once

#include <algorithm>
#include <vector>

namespace sevm {

template <class T>
void sort_unique(std::vector<T>& values) {
  if (values.size() <= 1) return;
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

template <class T>
void insert_sorted(std::vector<T>& values, T value) {
  const auto at = std::lower_bound(values.begin(), values.end(), value);
  if (at == values.end() || *at != value) values.insert(at, value);
}

}  // namespace sevm
