#include "sevm/corpus.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "support/encoding.h"
#include "support/utf8.h"

namespace sevm::cli {
namespace {

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
constexpr const char* kHeaderHelp =
    "an example is a line of `===`, its name, a line of `===`, the input, a line of `---`, and the "
    "result";

std::string_view trimmed(std::string_view text) {
  const size_t first = text.find_first_not_of(" \t\r");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\r") + 1 - first);
}

/// If `line` starts with three or more of `mark`, what follows them.
std::optional<std::string_view> suffix_after(char mark, std::string_view line) {
  const size_t count = std::min(line.find_first_not_of(mark), line.size());
  if (count < 3) return std::nullopt;
  return trimmed(line.substr(count));
}

/// Goes through a corpus line by line. May throw Malformed.
class Reader {
 public:
  explicit Reader(std::string_view text) : text_(text) {}

  std::vector<Example> read() {
    CorpusText preamble = take_until_header();
    preamble.skip_comments();
    if (!preamble.at_end()) preamble.expected("an example, or a comment after `;`", kHeaderHelp);
    std::vector<Example> examples;
    while (!at_end()) examples.push_back(read_example());
    return examples;
  }

 private:
  struct Header {
    std::string_view suffix;  ///< Which each delimiter of the example has.
    bool quoted = false;
    size_t name_offset = 0;
  };

  bool at_end() const { return offset_ == text_.size(); }

  /// Without its LF or CRLF.
  std::string_view line() const {
    std::string_view line = text_.substr(offset_, text_.find('\n', offset_) - offset_);
    if (line.ends_with('\r')) line.remove_suffix(1);
    return line;
  }

  void next_line() {
    offset_ = std::min(text_.find('\n', offset_), text_.size() - 1) + 1;
    ++line_number_;
  }

  CorpusText take_until_header() {
    const size_t start = offset_;
    while (!at_end() && !suffix_after('=', line())) next_line();
    return {text_.substr(0, offset_), start};
  }

  Example read_example() {
    Example example;
    example.line_end = text_.substr(offset_ + line().size()).starts_with('\r') ? "\r\n" : "\n";
    const Header header = read_header(example);
    example.input = read_input(header);
    example.result_start = example.result_end = offset_ + line().size();
    next_line();
    read_expected(example);
    return example;
  }

  Header read_header(Example& example) {
    Header header{.suffix = suffix_after('=', line()).value_or("")};
    next_line();
    header.name_offset = offset_;
    example.name = trimmed(line());
    example.line = line_number_;
    if (example.name.empty() || example.name.starts_with(':') || suffix_after('=', line())) {
      throw Malformed{offset_, "expected the name of an example", kHeaderHelp};
    }
    for (next_line(); trimmed(line()).starts_with(':'); next_line()) {
      if (trimmed(line()) != ":quoted") {
        throw Malformed{offset_, "unknown attribute " + quote(trimmed(line())),
                        "this version of sevm knows only `:quoted`"};
      }
      header.quoted = true;
    }
    if (suffix_after('=', line()) != header.suffix) {
      throw Malformed{offset_, fmt::format("expected `==={}` to end the header", header.suffix),
                      kHeaderHelp};
    }
    next_line();
    return header;
  }

  /// Stops at the divider.
  std::string read_input(const Header& header) {
    const size_t start = offset_;
    std::string input;
    for (; suffix_after('-', line()) != header.suffix; next_line()) {
      if (at_end() || suffix_after('=', line()) == header.suffix) {
        throw Malformed{header.name_offset,
                        fmt::format("this example has no `---{}` after its input", header.suffix),
                        "if the input holds lines of `===`, add a suffix to the example's own "
                        "delimiters, as in `===|` and `---|`"};
      }
      if (offset_ != start) input += '\n';
      input += line();
    }
    if (!header.quoted) return input;
    input.clear();
    CorpusText strings(text_.substr(0, offset_), start);
    for (strings.skip_comments(); !strings.at_end(); strings.skip_comments()) {
      input += strings.take_string();
    }
    return input;
  }

  void read_expected(Example& example) {
    CorpusText text = take_until_header();
    text.skip_comments();
    if (text.at_end()) return;
    example.result_start = text.offset();
    example.expected = read_result(text);
    example.result_end = text.last_end();
    text.skip_comments();
    if (!text.at_end()) text.expected("the next example, or a comment after `;`");
  }

  std::string_view text_;
  size_t offset_ = 0;
  size_t line_number_ = 1;
};

/// `text` is well formed, and `encoding` is one that a mark names.
std::string encoded(std::string_view text, std::string_view encoding) {
  const size_t width = encoding.starts_with("UTF-32") ? 4 : 2;
  const bool big_endian = encoding.ends_with("BE");
  std::string bytes;
  const auto put = [&](char32_t unit) {
    for (size_t i = 0; i < width; ++i) {
      bytes += static_cast<char>(unit >> 8 * (big_endian ? width - 1 - i : i));
    }
  };
  for (size_t at = 0; at < text.size();) {
    const auto [character, length] = decode_utf8(text, at);
    if (character < 0x10000 || width == 4) {
      put(character);
    } else {
      put(0xD800 + ((character - 0x10000) >> 10));
      put(0xDC00 + (character & 0x3FF));
    }
    at += std::max(length, 1U);
  }
  return bytes;
}

/// A CR alone ends lines only in a corpus that has no LF. In any other it is text.
std::vector<Example> read_examples(std::string text) {
  if (const std::optional<uint32_t> bad = find_ill_formed(text)) {
    throw Malformed{*bad, "ill-formed UTF-8",
                    R"(save the corpus as UTF-8; a `:quoted` input writes a raw byte as \xHH)"};
  }
  if (text.find('\n') != std::string::npos || text.find('\r') == std::string::npos) {
    return Reader(text).read();
  }
  std::ranges::replace(text, '\r', '\n');
  std::vector<Example> examples = Reader(text).read();
  for (Example& example : examples) example.line_end = "\r";
  return examples;
}

}  // namespace

std::variant<Corpus, Diagnostic> read_corpus(std::string_view file, std::string_view bytes) {
  std::string storage;
  Diagnostics errors;
  const std::optional<std::string_view> text = decode_source(file, bytes, storage, errors);
  if (!text) return errors.front();
  Corpus corpus{.encoding = bytes.starts_with(kUtf8Mark) ? "UTF-8" : encoding_by_mark(bytes),
                .text = std::string(*text)};
  try {
    corpus.examples = read_examples(corpus.text);
  } catch (const Malformed& fault) {
    Diagnostic error = diagnostic_at(Severity::Error, file, corpus.text,
                                     static_cast<uint32_t>(fault.offset), 1, fault.message);
    error.help = fault.help;
    return error;
  }
  if (corpus.examples.empty()) return error_in(file, "the corpus has no examples", kHeaderHelp);
  return corpus;
}

std::string bytes_of(const Corpus& corpus) {
  std::string text;
  size_t copied = 0;
  for (const Example& example : corpus.examples) {
    if (!example.replacement) continue;
    text.append(corpus.text, copied, example.result_start - copied);
    std::string_view before = example.expected ? "" : example.line_end;
    for (const std::string& line : lines_of(*example.replacement)) {
      text.append(before).append(line);
      before = example.line_end;
    }
    copied = example.result_end;
  }
  text.append(corpus.text, copied);
  if (corpus.encoding.empty()) return text;
  text.insert(0, kUtf8Mark);
  return corpus.encoding == "UTF-8" ? text : encoded(text, corpus.encoding);
}

std::vector<std::string> own_corpus_paths(const std::string& path) {
  return {path + ".corpus", std::filesystem::path(path).replace_extension(".corpus").string()};
}

std::optional<std::string> find_own_corpus(const std::string& path) {
  for (const std::string& candidate : own_corpus_paths(path)) {
    std::error_code ignored;
    if (exists(std::filesystem::symlink_status(candidate, ignored))) return candidate;
  }
  return std::nullopt;
}

}  // namespace sevm::cli
