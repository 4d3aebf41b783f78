#include "sevm/input.h"

#include <algorithm>

#include "api/input_limit.h"
#include "support/file.h"

namespace sevm::cli {

Owned<sevm_parser> new_parser(const Context& context) {
  sevm_parser_options options = context.arguments.parse;
  options.encoding = context.arguments.encoding.c_str();
  sevm_parser* parser = nullptr;
  // The options have been checked, so only memory can be lacking.
  if (sevm_parser_new(context.grammar.get(), &options, &parser) != SEVM_OK) throw std::bad_alloc();
  return {parser, sevm_parser_delete};
}

const char* input_name(const std::string& path) { return path == "-" ? "<stdin>" : path.c_str(); }

std::variant<std::string, Unreadable> read_input(const Arguments& arguments,
                                                 const std::string& path) try {
  Budget budget(arguments.limits());
  const size_t most = std::min(budget.available(), api::kMaxInputBytes);
  FileContents file =
      path == "-" ? read_standard_input(most, &budget) : read_file(path, most, &budget);
  if (file.ok()) return std::move(file.bytes);
  std::string reason = "cannot read the file: " + file.error;
  if (file.too_large && most < api::kMaxInputBytes) {
    reason = "the file is larger than the memory limit; --max-memory raises it";
  }
  return Unreadable{file.too_large ? Exit::Limit : Exit::Invalid,
                    plain_error(reason, input_name(path))};
} catch (const LimitReached& limit) {
  return Unreadable{Exit::Limit, plain_error(limit.what(), input_name(path))};
}

}  // namespace sevm::cli
