#include "grammar/loader.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <unordered_set>
#include <utility>

#include "grammar/abnf_linker.h"
#include "grammar/imported_rules.h"
#include "grammar/limits.h"
#include "grammar/notation.h"
#include "grammar/peg_reader.h"
#include "grammar/reporter.h"
#include "grammar/sevm_reader.h"
#include "support/charge.h"
#include "support/encoding.h"
#include "support/utf8.h"

namespace sevm::grammar {
namespace {

namespace fs = std::filesystem;

FileContents read(const std::string& path, const FileReader& reader, Budget& budget) {
  return reader ? reader(path) : read_file(path, kMaxGrammarBytes, &budget);
}

bool is_well_formed(const Source& source, Reporter& reporter) {
  const std::optional<uint32_t> bad = find_ill_formed(source.text);
  if (bad) reporter.error({&source, *bad, 1}, "ill-formed UTF-8", "save the grammar as UTF-8");
  return !bad;
}

std::string start_rule(const Grammar& grammar) {
  if (notation_of(grammar.sources[0]->name) != Notation::Sevm) return grammar.rules[0].name.text;
  if (std::ranges::any_of(grammar.rules,
                          [](const Rule& rule) { return rule.name.text == "main"; })) {
    return "main";
  }
  const auto first = std::ranges::find_if(grammar.rules, [&](const Rule& rule) {
    return rule.kind != Rule::Kind::Token && rule.extension.empty() &&
           rule.name.place.source == grammar.sources[0].get();
  });
  return first == grammar.rules.end() ? "" : first->name.text;
}

class Loader {
 public:
  Loader(const FileReader& reader, Diagnostics& diagnostics, Budget& budget)
      : reader_(reader), diagnostics_(diagnostics), reporter_(diagnostics), charge_(budget) {}

  std::optional<Grammar> load(const std::string& name, std::string_view bytes) {
    try {
      is_new(name);
      add_file(name, bytes, 0);
      if (reporter_.failed() || undecodable_) return std::nullopt;
      abnf_.finish();
      join_imported_rules(grammar_, reporter_, charge_);
    } catch (const Refused&) {
      return std::nullopt;
    }
    if (reporter_.failed()) return std::nullopt;
    grammar_.start = start_rule(grammar_);
    return std::move(grammar_);
  }

 private:
  /// Whether no path to the same file was seen before.
  bool is_new(const fs::path& path) {
    std::error_code error;
    const fs::path real =
        reader_ ? fs::path() : fs::weakly_canonical(fs::absolute(path, error), error);
    return seen_.insert((real.empty() ? path.lexically_normal() : real).string()).second;
  }

  void add_file(const std::string& name, std::string_view bytes, uint32_t depth) {
    if ((size_ += bytes.size()) > kMaxGrammarBytes) {
      diagnostics_.push_back(error_in(
          name, fmt::format("the grammar is larger than the limit of {} bytes", kMaxGrammarBytes)));
      diagnostics_.back().limit = true;
      throw Refused();
    }
    charge_.add(bytes.size());
    std::string storage;
    const std::optional<std::string_view> text =
        decode_source(name, bytes, storage, diagnostics_, &charge_);
    if (!text) {
      undecodable_ = true;
      return;
    }
    const auto source = std::make_shared<const Source>(Source{name, std::string(*text)});
    grammar_.sources.push_back(source);
    if (!is_well_formed(*source, reporter_)) return;
    const Importer importer = [&](const Name& path) { import(path, depth + 1); };
    switch (notation_of(name)) {
      case Notation::Sevm:
        return read_sevm(*source, importer, grammar_, reporter_, charge_);
      case Notation::Abnf:
        return abnf_.add_file(*source);
      case Notation::Peg:
        return read_peg(*source, grammar_, reporter_, charge_);
    }
  }

  void import(const Name& written, uint32_t depth) {
    fs::path path = fs::path(written.place.source->name).parent_path() / written.text;
    // On disk, `link/..` is not the folder that holds `link`.
    if (reader_) path = path.lexically_normal();
    if (!is_new(path)) return;
    if (depth > kMaxImportDepth) {
      reporter_.refuse(written.place,
                       fmt::format("imports are nested beyond the limit of {}", kMaxImportDepth));
    }
    const FileContents file = read(path.string(), reader_, charge_.budget());
    if (file.ok()) {
      add_file(path.string(), file.bytes, depth);
      return;
    }
    const std::string message = fmt::format("cannot read {}: {}", quote(path.string()), file.error);
    if (file.too_large) reporter_.refuse(written.place, message);
    reporter_.error(written.place, message, "the path is relative to the file that imports it");
  }

  const FileReader& reader_;
  Diagnostics& diagnostics_;
  Reporter reporter_;
  Charge charge_;
  Grammar grammar_;
  AbnfLinker abnf_{grammar_, reporter_, charge_};
  std::unordered_set<std::string> seen_;
  size_t size_ = 0;
  bool undecodable_ = false;
};

}  // namespace

std::optional<Grammar> load_file(const std::string& path, const FileReader& reader,
                                 Diagnostics& diagnostics, Budget& budget) {
  const FileContents file = read(path, reader, budget);
  if (file.ok()) return load_text(path, file.bytes, reader, diagnostics, budget);
  diagnostics.push_back(error_in(path, "cannot read the grammar: " + file.error));
  diagnostics.back().limit = file.too_large;
  return std::nullopt;
}

std::optional<Grammar> load_text(const std::string& name, std::string_view text,
                                 const FileReader& reader, Diagnostics& diagnostics,
                                 Budget& budget) {
  return Loader(reader, diagnostics, budget).load(name, text);
}

std::optional<Grammar> load_extension(std::string_view text, Diagnostics& diagnostics,
                                      Budget& budget) {
  if (text.size() > kMaxExtensionBytes) {
    diagnostics.push_back(
        {.limit = true,
         .message = fmt::format("it is larger than the limit of {} bytes", kMaxExtensionBytes)});
    return std::nullopt;
  }
  Grammar grammar;
  const Source& source = *grammar.sources.emplace_back(
      std::make_shared<const Source>(Source{std::string(kTextExtension), std::string(text)}));
  Reporter reporter(diagnostics);
  Charge charge(budget);
  try {
    if (is_well_formed(source, reporter)) read_extension(source, grammar, reporter, charge);
  } catch (const Refused&) {
    return std::nullopt;
  }
  if (reporter.failed()) return std::nullopt;
  return grammar;
}

}  // namespace sevm::grammar
