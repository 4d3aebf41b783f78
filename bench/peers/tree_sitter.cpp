// tree-sitter with its C grammar. It recovers from errors, so any tree that spans the text will do.
#include <tree_sitter/api.h>

#include "driver.h"

extern "C" const TSLanguage* tree_sitter_c();

int main(int argc, char** argv) {
  TSParser* parser = ts_parser_new();
  ts_parser_set_language(parser, tree_sitter_c());
  return sevm::bench::drive(argc, argv, [&](const std::string& text) {
    const auto size = static_cast<uint32_t>(text.size());
    const TSTree* tree = ts_parser_parse_string(parser, nullptr, text.data(), size);
    return tree != nullptr && ts_node_end_byte(ts_tree_root_node(tree)) == size;
  });
}
