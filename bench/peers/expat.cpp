// expat, with handlers that only count elements and characters. It builds no tree.
#include <expat.h>

#include <memory>

#include "driver.h"

namespace {

void count_start(void* total, const XML_Char* /*name*/, const XML_Char** /*attributes*/) {
  ++*static_cast<size_t*>(total);
}

void count_end(void* total, const XML_Char* /*name*/) { ++*static_cast<size_t*>(total); }

void count_characters(void* total, const XML_Char* /*text*/, int length) {
  *static_cast<size_t*>(total) += static_cast<size_t>(length);
}

}  // namespace

int main(int argc, char** argv) {
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(
      XML_ParserCreate(nullptr), XML_ParserFree);
  size_t total = 0;
  XML_SetUserData(parser.get(), &total);
  XML_SetElementHandler(parser.get(), count_start, count_end);
  XML_SetCharacterDataHandler(parser.get(), count_characters);
  return sevm::bench::drive(argc, argv, [&](const std::string& text) {
    const auto size = static_cast<int>(text.size());
    return XML_Parse(parser.get(), text.data(), size, XML_TRUE) == XML_STATUS_OK && total > 0;
  });
}
