// Ratios as an SVG chart: bars on a logarithmic axis, to the left of 1 where sevm is faster.
#pragma once

#include <string>
#include <vector>

namespace sevm::bench {

struct Bar {
  std::string work;
  std::string peer;
  double ratio = 1;
  double target = 0;  ///< 0 if there is none.
};

std::string chart(const std::vector<Bar>& bars);

}  // namespace sevm::bench
