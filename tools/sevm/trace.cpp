// `sevm trace`: each step of one parse, after the place in the input where it is taken.
#include <fmt/core.h>

#include "sevm/input.h"

namespace sevm::cli {

Exit run_trace(const Context& context) {
  constexpr size_t kChunk = 1 << 16;
  const std::string& path = context.arguments.files[0];
  const auto input = read_input(context.arguments, path);
  if (const auto* unreadable = std::get_if<Unreadable>(&input)) {
    report(unreadable->reason);
    return unreadable->status;
  }
  const Owned<sevm_parser> parser = new_parser(context);
  std::string lines;
  Exit output = Exit::Ok;
  parser->parser.observe([&](Position position, std::string_view step) {
    const LineColumn at = parser->lines.locate(parser->text, position);
    lines += fmt::format("{:<8} {}\n", fmt::format("{}:{}", at.line, at.column), step);
    if (lines.size() < kChunk) return;
    if (output == Exit::Ok) output = write(Stream::Out, lines);
    lines.clear();
    if (output != Exit::Ok) sevm_parser_cancel(parser.get());
    parser->parser.budget().poll();  // The engine counts steps, whose lines may be of any length.
  });
  const auto& text = std::get<std::string>(input);
  const sevm_status status = sevm_parse(parser.get(), text.data(), text.size(), input_name(path));
  if (output == Exit::Ok) output = write(Stream::Out, lines);
  if (output != Exit::Ok) return output;
  for (const Diagnostic& error : parser->diagnostics.items) report(error);
  return exit_for(status);
}

}  // namespace sevm::cli
