// simdjson's DOM, which parses the whole text as the others do.
#include <simdjson.h>

#include "driver.h"

static_assert(sevm::bench::kPadding >= simdjson::SIMDJSON_PADDING);

int main(int argc, char** argv) {
  simdjson::dom::parser parser;
  return sevm::bench::drive(argc, argv, [&](const std::string& text) {
    return parser.parse(text.data(), text.size(), /*realloc_if_needed=*/false).error() ==
           simdjson::SUCCESS;
  });
}
