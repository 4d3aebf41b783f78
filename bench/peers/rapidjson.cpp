// RapidJSON's DOM with its default flags, and with its vector code where the CPU has it.
#if defined(__SSE4_2__)
#define RAPIDJSON_SSE42
#endif
#include <rapidjson/document.h>

#include "driver.h"

int main(int argc, char** argv) {
  rapidjson::Document document;
  return sevm::bench::drive(argc, argv, [&](const std::string& text) {
    return !document.Parse(text.c_str()).HasParseError();
  });
}
