#include "grammar/abnf_linker.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <unordered_set>
#include <utility>

#include "grammar/abnf_reader.h"
#include "grammar/imported_rules.h"
#include "grammar/notation.h"
#include "grammar/printer.h"

namespace sevm::grammar {
namespace {

/// What appendix B.1 of RFC 5234 defines.
constexpr std::string_view kCoreRules = R"(
ALPHA = %d65-90 / %d97-122
BIT = "0" / "1"
CHAR = %d1-127
CR = %d13
CRLF = CR LF
CTL = %d0-31 / %d127
DIGIT = %d48-57
DQUOTE = %d34
HEXDIG = DIGIT / "A" / "B" / "C" / "D" / "E" / "F"
HTAB = %d9
LF = %d10
LWSP = *(WSP / CRLF WSP)
OCTET = %d0-255
SP = %d32
VCHAR = %d33-126
WSP = SP / HTAB
)";

bool is_abnf(const Rule& rule) { return notation_at(rule.name.place) == Notation::Abnf; }

}  // namespace

Rule& AbnfLinker::File::add(Rule rule) {
  Rule& added = rules.emplace_back(std::move(rule));
  index.emplace(folded(added.name.text), &added);
  return added;
}

void AbnfLinker::add_file(const Source& source) {
  if (!core_source_) {
    core_source_ = std::make_shared<const Source>(Source{"(core).abnf", std::string(kCoreRules)});
    grammar_.sources.push_back(core_source_);
    for (Definition& core : read_abnf(*core_source_, reporter_, charge_)) {
      core_.add(std::move(core.rule));
    }
  }
  File file;
  const size_t first_addition = additions_.size();
  define(file, read_abnf(source, reporter_, charge_));
  for (size_t i = first_addition; i < additions_.size(); ++i) {
    resolve_within(file, additions_[i].body);
  }
  // Core rules join the list as they are met.
  for (size_t done = 0; done < file.rules.size();) resolve_within(file, file.rules[done++].body);
  std::ranges::move(file.rules, std::back_inserter(grammar_.rules));
}

const Rule* AbnfLinker::core_rule(const std::string& key) {
  const auto found = core_.index.find(key);
  return found == core_.index.end() ? nullptr : found->second;
}

void AbnfLinker::define(File& file, std::vector<Definition> definitions) {
  std::unordered_map<std::string, Name> defined;
  for (const auto& [rule, incremental] : definitions) {
    if (incremental) continue;
    const auto [first, fresh] = defined.emplace(folded(rule.name.text), rule.name);
    if (!fresh) report_duplicate(rule.name, first->second);
  }
  for (Definition& definition : definitions) {
    Rule& rule = definition.rule;
    const std::string key = folded(rule.name.text);
    if (const auto earlier = file.index.find(key); earlier != file.index.end()) {
      add_alternatives(*earlier->second, std::move(rule));
    } else if (defined.contains(key)) {
      file.add(std::move(rule));
    } else if (const Rule* core = core_rule(key)) {
      Rule& extended = file.add({.name = rule.name, .body = core->body});
      add_alternatives(extended, std::move(rule));
    } else {
      additions_.push_back(std::move(rule));
    }
  }
}

void AbnfLinker::report_duplicate(const Name& name, const Name& first) {
  const std::string_view written = written_at(name.place);
  const std::string_view earlier = written_at(first.place);
  reporter_.error(
      name.place, fmt::format("`{}` is defined twice", written),
      written == earlier
          ? "rename one, or write `=/` to add alternatives"
          : fmt::format("rename one: names ignore case, and `-` is `_`, so this is `{}`", earlier));
  reporter_.note("the first definition is", first.place);
}

void AbnfLinker::add_alternatives(Rule& rule, Rule addition) {
  Expr& body = rule.body;
  if (body.kind != Expr::Kind::Choice) {
    Expr choice = {.kind = Expr::Kind::Choice, .height = body.height + 1, .place = body.place};
    choice.operands.push_back(std::move(body));
    body = std::move(choice);
  }
  body.height = std::max(body.height, addition.body.height + 1);
  check_nesting(body.height, addition.name.place, reporter_);
  if (addition.body.kind == Expr::Kind::Choice) {
    std::ranges::move(addition.body.operands, std::back_inserter(body.operands));
  } else {
    body.operands.push_back(std::move(addition.body));
  }
  std::ranges::copy(addition.comments, std::back_inserter(rule.comments));
}

void AbnfLinker::resolve_within(File& file, Expr& body) {
  for_each_call(body, [&](Name& name) {
    const std::string key = folded(name.text);
    if (const auto own = file.index.find(key); own != file.index.end()) {
      name.text = own->second->name.text;
    } else if (const Rule* core = core_rule(key)) {
      charge_.add(sizeof(Rule) + (core->body.operands.size() * sizeof(Expr)));
      name.text = file.add(*core).name.text;
    }
  });
}

void AbnfLinker::finish() {
  if (!core_source_) return;
  share_core_rules();
  Index index;
  std::unordered_set<std::string_view> exact;
  for (Rule& rule : grammar_.rules) {
    exact.insert(rule.name.text);
    if (is_abnf(rule)) index.emplace(folded(rule.name.text), &rule);
  }
  apply_additions(index);
  for (Rule& rule : grammar_.rules) {
    if (!is_abnf(rule)) continue;
    for_each_call(rule.body, [&](Name& name) {
      if (exact.contains(name.text)) return;
      const auto other = index.find(folded(name.text));
      if (other != index.end()) name.text = other->second->name.text;
    });
  }
}

void AbnfLinker::apply_additions(const Index& index) {
  for (Rule& addition : additions_) {
    const Name& name = addition.name;
    if (const auto found = index.find(folded(name.text)); found != index.end()) {
      add_alternatives(*found->second, std::move(addition));
    } else {
      reporter_.error(
          name.place,
          fmt::format("`=/` adds to `{}`, which is not defined", written_at(name.place)),
          "write `=`, or import this file together with the ABNF that defines it");
    }
  }
}

/// Keeps one of the equal rules that have a core rule's name. A built-in one also gives way to a
/// rule of its name in another notation.
void AbnfLinker::share_core_rules() {
  std::unordered_set<std::string> replaced;
  for (const Rule& rule : grammar_.rules) {
    if (!is_abnf(rule) && core_rule(folded(rule.name.text)) != nullptr) {
      replaced.insert(rule.name.text);
    }
  }
  std::vector<Rule> kept;
  std::unordered_map<std::string, size_t> firsts;
  for (Rule& rule : grammar_.rules) {
    const std::string& name = rule.name.text;
    if (is_built_in(rule) && replaced.contains(name)) continue;
    if (!is_abnf(rule) || core_rule(folded(name)) == nullptr ||
        firsts.emplace(name, kept.size()).second) {
      kept.push_back(std::move(rule));
    } else if (const Rule& first = kept[firsts[name]]; as_sevm(first.body) != as_sevm(rule.body)) {
      reporter_.error((is_built_in(rule) ? first : rule).name.place,
                      fmt::format("`{}` means something else in another ABNF file", name),
                      "rename the rule that differs from the core rule, or spell it in lower case");
    }
  }
  grammar_.rules = std::move(kept);
}

}  // namespace sevm::grammar
