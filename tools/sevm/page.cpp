#include "sevm/page.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "mir/print.h"
#include "opt/listing.h"
#include "sevm/page_forest.h"
#include "support/utf8.h"

namespace sevm::cli {
namespace {

/// For the listings before merging, and as much again for those after. The costliest go first.
constexpr size_t kMirBytes = size_t{1} << 20;

/// A JSON string that can stand in a script element, since it has no `<`.
std::string json(std::string_view text) {
  std::string out = "\"";
  for (size_t at = 0; at < text.size();) {
    const auto [character, length] = decode_utf8(text, at);
    if (length == 0) {
      out += "\\ufffd";
    } else if (character == '\n') {
      out += "\\n";
    } else if (character < ' ' || character == '"' || character == '\\' || character == '<') {
      out += fmt::format("\\u{:04x}", static_cast<uint32_t>(character));
    } else {
      out += text.substr(at, length);
    }
    at += std::max(length, 1U);
  }
  return out + '"';
}

/// As a JSON string.
std::string base64(std::string_view bytes) {
  constexpr std::string_view kDigits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string out = "\"";
  uint32_t bits = 0;
  unsigned held = 0;
  for (const char byte : bytes) {
    bits = bits << 8 | static_cast<uint8_t>(byte);
    for (held += 8; held >= 6; held -= 6) out += kDigits[bits >> (held - 6) & 63];
  }
  if (held != 0) out += kDigits[bits << (6 - held) & 63];
  return out + '"';
}

/// For each position with work: its distance from the one before, and the work.
std::string pack_work(const std::vector<uint32_t>& by_position) {
  std::string packed;
  size_t previous = 0;
  for (size_t position = 0; position < by_position.size(); ++position) {
    if (by_position[position] == 0) continue;
    pack_number(packed, static_cast<int64_t>(position - std::exchange(previous, position)));
    pack_number(packed, by_position[position]);
  }
  return packed;
}

/// What a node of the rule does in a tree.
std::string_view role_of(const mir::Rule& rule) {
  switch (rule.kind) {
    case mir::RuleKind::Label:
      return "label";
    case mir::RuleKind::LabelOpen:
      return "open";
    case mir::RuleKind::LabelClose:
      return "close";
    default:
      return rule.name.starts_with('_') ? "hidden" : "shown";
  }
}

std::string merged_text(const api::Grammar& grammar, mir::RuleId id, Budget& budget) {
  const mir::Module& module = grammar.module();
  if (id >= module.rules.size()) return "// The input declared this rule; it is merged on demand.";
  if (module[id].lexical) return "// The scanner runs this rule, so it is not merged.";
  if (!grammar.options().has(opt::Feature::Subsets)) return "// Subset construction is off.";
  Charge charge(budget);
  const opt::Listing merged = opt::list_merged(*grammar.program(), id, grammar.options(), charge);
  return mir::print(module, merged.rule, {.keyword = "merged", .charge = &charge}) +
         (merged.complete ? "" : "// The VM builds further states on demand.\n");
}

/// The JSON of `make()` while there is room, which it uses up; then, or at a limit, null.
template <class Make>
std::string within(size_t& room, const Make& make) try {
  if (room == 0) return "null";
  std::string text = json(make());
  room -= std::min(room, text.size());
  return text;
} catch (const LimitReached&) {
  room = 0;
  return "null";
}

std::vector<std::string> describe_rules(const Inspection& inspection) {
  const mir::Module& module = *inspection.module;
  std::vector<double> work = inspection.profile.by_rule;
  std::vector<uint32_t> forks = inspection.profile.forks;
  work.resize(module.rules.size());
  forks.resize(module.rules.size());
  std::vector<size_t> order(module.rules.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](size_t a, size_t b) { return work[a] > work[b]; });

  std::vector<std::string> rules(order.size());
  Budget budget(inspection.grammar->limits());
  Charge charge(budget);
  size_t room_before = kMirBytes;
  size_t room_after = kMirBytes;
  for (const size_t index : order) {
    const mir::RuleId id(index);
    const mir::Rule& rule = module[id];
    rules[index] = fmt::format(
        R"({{"name":{},"role":"{}","label":{},"work":{:.1f},"forks":{},"before":{},"after":{}}})",
        json(rule.name), role_of(rule), json(rule.label), work[index], forks[index],
        within(room_before, [&] { return mir::print(module, rule, {.charge = &charge}); }),
        within(room_after, [&] { return merged_text(*inspection.grammar, id, budget); }));
  }
  return rules;
}

std::string describe_error(const Diagnostics& errors) {
  if (errors.empty()) return "null";
  const Diagnostic& error = errors.front();
  return fmt::format(R"({{"limit":{},"offset":{},"text":{}}})", error.limit,
                     error.at.line != 0 ? std::to_string(error.offset) : "null",
                     json(render(error)));
}

}  // namespace

std::string render_page(const Inspection& inspection) {
  constexpr std::string_view kPlaceholder = "{{data}}";
  const std::string_view page = page_template();
  const size_t place = page.find(kPlaceholder);
  return fmt::format(R"({}{{"grammar":{},"input":{},"bytes":{},"count":{},"error":{},"rules":[{}],)"
                     R"("text":{},"work":{},"forest":{}}}{})",
                     page.substr(0, place), json(inspection.grammar_name),
                     json(inspection.input_name), inspection.module->bytes, json(inspection.count),
                     describe_error(inspection.errors),
                     fmt::join(describe_rules(inspection), ",\n"), base64(inspection.text),
                     base64(pack_work(inspection.profile.by_position)), base64(inspection.forest),
                     page.substr(place + kPlaceholder.size()));
}

}  // namespace sevm::cli
