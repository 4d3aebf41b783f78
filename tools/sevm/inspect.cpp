// `sevm inspect`: parses one input on the interpreter, with a profile, and writes the page.
// A parse that is rejected or reaches a limit has a page too, which shows the work up to there.
#include <filesystem>

#include "sevm/input.h"
#include "sevm/page.h"
#include "sevm/page_forest.h"
#include "support/atomic_file.h"

namespace sevm::cli {
namespace {

/// Which of the command's own files the page would replace; empty if none.
std::string_view endangered(const Context& context) {
  const Arguments& arguments = context.arguments;
  const auto is_page = [&](const std::string& path) {
    std::error_code missing;
    return std::filesystem::is_regular_file(path, missing) &&
           std::filesystem::equivalent(path, arguments.page, missing);
  };
  if (is_page(arguments.files[0] == "-" ? "/dev/stdin" : arguments.files[0])) return "the input";
  if (is_page(arguments.grammar)) return "the grammar";
  for (const auto& source : context.grammar->grammar->module().sources) {
    if (is_page(source->name)) return "a file of the grammar";
  }
  return {};
}

/// The text that the diagnostic's offset is in, even if the input could not be decoded.
std::string_view shown_text(const sevm_parser& parser, std::string_view input) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  if (parser.text.data() != nullptr) return parser.text;
  if (!parser.decoded.empty()) input = parser.decoded;
  return input.substr(input.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0);
}

sevm_status read_forest(sevm_parser& parser, Inspection& inspection) {
  const char* count = nullptr;
  if (const sevm_status status = sevm_parser_count(&parser, &count)) return status;
  inspection.count = count;
  return api::read_parse(&parser, [&](const forest::Parse& parse) {
    inspection.module = parse.module;
    inspection.forest = pack_forest(parse);
    return SEVM_OK;
  });
}

}  // namespace

Exit run_inspect(const Context& context) {
  const Arguments& arguments = context.arguments;
  if (const std::string_view file = endangered(context); !file.empty()) {
    report(plain_error("the page would overwrite " + std::string(file), arguments.page));
    return Exit::Invalid;
  }
  const auto input = read_input(arguments, arguments.files[0]);
  if (const auto* unreadable = std::get_if<Unreadable>(&input)) {
    report(unreadable->reason);
    return unreadable->status;
  }
  const auto& bytes = std::get<std::string>(input);
  const api::Grammar& grammar = *context.grammar->grammar;
  Inspection inspection{.grammar = &grammar,
                        .module = &grammar.module(),
                        .grammar_name = arguments.grammar,
                        .input_name = input_name(arguments.files[0])};

  const Owned<sevm_parser> parser = new_parser(context);
  // The profile, and the copies of the text that go into the page.
  constexpr size_t kBytesPerInputByte = 8;
  parser->parser.budget().start(parser->options.limits);
  Charge page(parser->parser.budget());
  page.add(bytes.size() * kBytesPerInputByte);
  parser->parser.observe(nullptr, &inspection.profile);
  sevm_status status =
      sevm_parse(parser.get(), bytes.data(), bytes.size(), inspection.input_name.c_str());
  if (status == SEVM_OK) status = read_forest(*parser, inspection);
  inspection.text = shown_text(*parser, bytes);
  inspection.errors = parser->diagnostics.items;
  for (const Diagnostic& error : inspection.errors) report(error);

  const std::string failure = write_file_atomically(arguments.page, render_page(inspection));
  if (failure.empty()) return exit_for(status);
  report(plain_error("cannot write the file: " + failure, arguments.page));
  return std::max(Exit::Invalid, exit_for(status));
}

}  // namespace sevm::cli
