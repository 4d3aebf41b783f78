#include "mir/print.h"

#include <fmt/format.h>

#include <span>
#include <utility>
#include <vector>

#include "mir/flow.h"
#include "support/utf8.h"

namespace sevm::mir {
namespace {

using Parts = std::vector<std::string>;

std::string listed(const Parts& parts) { return fmt::format("{}", fmt::join(parts, ", ")); }

/// Nothing for no parts.
std::string enclosed(std::string_view open, const Parts& parts, std::string_view close) {
  return parts.empty() ? "" : fmt::format("{}{}{}", open, listed(parts), close);
}

std::string in_single_quotes(std::string_view character) {
  if (character == "'") return R"('\'')";
  if (character == "\"") return R"('"')";
  std::string quoted = quote(character);
  quoted.front() = quoted.back() = '\'';
  return quoted;
}

class RulePrinter {
 public:
  RulePrinter(const Module& module, const Rule& rule) : module_(module), rule_(rule) {}

  std::string print(const Style& style) const {
    std::string text;
    style.append(text, heading(style.keyword));
    if (rule_.kind == RuleKind::Abstract && rule_.blocks.empty()) return text + "\n";
    text += ": {\n";
    const size_t width = fmt::format("#{}:", rule_.blocks.size() - 1).size();
    for (size_t id = 0; id < rule_.blocks.size(); ++id) {
      const Block& block = rule_.blocks[id];
      std::string margin = heading(BlockId(id));
      std::string comment = style.comments ? style.comments(block) : "";
      if (!comment.empty()) comment.insert(0, "  // ");
      const auto add_line = [&](const std::string& line) {
        style.append(text, "  " + line + std::exchange(comment, {}) + "\n");
      };
      if (!block.parameters.empty()) add_line(std::exchange(margin, {}));
      for_each_instr(block, [&](const Instr& instr) {
        add_line(fmt::format("{:{}} {}", std::exchange(margin, {}), width, line(instr)));
      });
    }
    return std::move(text) + "}\n";
  }

  std::string heading(BlockId block) const {
    Parts parameters;
    for (const ValueId each : rule_.blocks[block].parameters) parameters.push_back(value(each));
    return fmt::format("#{}{}:", block.value, enclosed("(", parameters, ")"));
  }

  std::string heading(std::string_view keyword) const {
    if (keyword.empty()) keyword = kKeywords[static_cast<size_t>(rule_.kind)];
    Parts parameters;
    for (size_t i = 0; i < rule_.parameter_count; ++i) parameters.push_back(value(ValueId(i)));
    Parts flags;
    if (rule_.lexical && rule_.kind == RuleKind::Predicate) flags.emplace_back("lexical");
    if (rule_.competes) flags.emplace_back("competes");
    if (!rule_.label.empty()) flags.push_back("label " + rule_.label);
    if (rule_.extension.valid()) flags.push_back("extension " + name(rule_.extension));
    return fmt::format("{}{}{}{}{}", keyword, keyword.empty() ? "" : " ", rule_.name,
                       enclosed("(", parameters, ")"), enclosed(" [", flags, "]"));
  }

  std::string line(const Instr& instr) const {
    std::string text = instr.result.valid() ? value(instr.result) + " = " : "";
    text += name_of(instr.op);
    if (const std::string rest = details(instr); !rest.empty()) text += " " + rest;
    if (instr.joined) text += " [joined]";
    if (instr.possessive) text += " [possessive]";
    return text;
  }

 private:
  std::string details(const Instr& instr) const {
    switch (instr.op) {
      case Op::CtlFork:
        return targets(instr);
      case Op::CtlBr:
        return targets(instr) + arguments(instr.operands);
      case Op::CtlMatchClass:
        return class_arms(instr);
      case Op::CtlMatchSym:
        return symbol_arms(instr);
      default:
        return instr.targets.empty() ? subject(instr) : subject(instr) + " => " + targets(instr);
    }
  }

  /// What an instruction acts on.
  std::string subject(const Instr& instr) const {
    const std::span<const Operand> all = instr.operands;
    switch (instr.op) {
      case Op::StmtReduce:
      case Op::StmtWithout:
        return callees(instr, "R(:{0})");
      case Op::StmtCallRuleDyn:
        return callees(instr, "<M(:{0}), {1}>") + arguments(all);
      case Op::StmtWith:
        return name(instr.extension);
      case Op::CtlMatchChar:
        return in_single_quotes(instr.text);
      case Op::CtlMatchLiteral:
      case Op::CtlLookBehind:
        if (!instr.classes.empty()) return listed(ranges(instr.classes[0]));
        return (instr.ignore_case ? "i" : "") + quote(instr.text);
      case Op::CtlMatchRun:
        return listed(operands(all)) + " of " + listed(ranges(instr.classes[0]));
      case Op::CtlCompare:
        return fmt::format(
            "{}",
            fmt::join(operands(all),
                      fmt::format(" {} ", kComparisons[static_cast<size_t>(instr.comparison)])));
      case Op::CtlLookSpan:
        if (all.empty()) return callees(instr, "M(:{0})");
        return operands(all)[0] + ", " + callees(instr, "M(:{0})") + arguments(all.subspan(1));
      case Op::CtlLookAhead:
      case Op::CtlChoose:
        return callees(instr, "M(:{0})") + arguments(all);
      default:
        return listed(operands(all));
    }
  }

  std::string class_arms(const Instr& instr) const {
    Parts arms;
    for (size_t i = 0; i < instr.classes.size(); ++i) {
      for (const std::string& range : ranges(instr.classes[i])) {
        arms.push_back(range + " => " + target(instr, i));
      }
    }
    arms.push_back("else => " + target(instr, instr.classes.size()));
    return listed(arms);
  }

  std::string symbol_arms(const Instr& instr) const {
    Parts arms;
    for (size_t i = 0; i < instr.callees.size(); ++i) {
      const auto [rule, minimum] = instr.callees[i];
      arms.push_back(fmt::format("<M(:{}), {}..255> => {}", name(rule), minimum, target(instr, i)));
    }
    return listed(arms);
  }

  Parts ranges(const CharSet& set) const {
    Parts parts;
    for (const auto [first, last] : set.ranges()) {
      parts.push_back(character(first) + ".." + character(last));
    }
    return parts.empty() ? Parts{"none"} : parts;
  }

  std::string character(char32_t code) const {
    if (module_.bytes) return in_single_quotes(std::string(1, static_cast<char>(code)));
    std::string text;
    append_utf8(text, code);
    const bool scalar = decode_utf8(text, 0).length != 0;
    return scalar ? in_single_quotes(text) : fmt::format("'\\u{{{:x}}}'", uint32_t{code});
  }

  /// `form` is given the name and the minimum.
  std::string callees(const Instr& instr, std::string_view form) const {
    Parts parts;
    for (const auto [rule, minimum] : instr.callees) {
      parts.push_back(fmt::format(fmt::runtime(form), name(rule), minimum));
    }
    return listed(parts);
  }

  static std::string target(const Instr& instr, size_t index) {
    return index < instr.targets.size() ? fmt::format("#{}", instr.targets[index].value) : "?";
  }

  static std::string targets(const Instr& instr) {
    Parts parts;
    for (size_t i = 0; i < instr.targets.size(); ++i) parts.push_back(target(instr, i));
    return listed(parts);
  }

  Parts operands(std::span<const Operand> all) const {
    Parts parts;
    for (const Operand& each : all) {
      parts.push_back(each.value.valid() ? value(each.value) : std::to_string(each.constant));
    }
    return parts;
  }

  std::string arguments(std::span<const Operand> all) const {
    return enclosed("(", operands(all), ")");
  }

  std::string value(ValueId id) const {
    return "%" + (id < rule_.values.size() ? rule_.values[id] : std::to_string(id.value));
  }

  std::string name(RuleId id) const { return id < module_.rules.size() ? module_[id].name : "?"; }

  std::string name(ExtensionId id) const {
    return id < module_.extensions.size() ? module_.extensions[id].name : "?";
  }

  const Module& module_;
  const Rule& rule_;
};

/// The paper's entries <M, P, R>. That a concrete rule matches itself goes without saying.
std::string match_table(const Module& module) {
  std::string entries;
  for (const auto& rule : module.rules) {
    for (const auto [abstract, precedence] : rule->part_of) {
      entries +=
          fmt::format("  <M(:{}), {}, R(:{})>\n", module[abstract].name, precedence, rule->name);
    }
  }
  return entries.empty() ? "" : "\nmatch_table {\n" + entries + "}\n";
}

}  // namespace

std::string print(const Module& module, const Style& style) {
  std::string text = std::string(kFormatVersion) + "\n";
  if (module.bytes) text += "bytes\n";
  if (module.longest_match) text += "longest_match\n";
  if (module.start.valid()) text += fmt::format("start M(:{})\n", module[module.start].name);
  if (module.layout.valid()) text += fmt::format("skip M(:{})\n", module[module.layout].name);
  for (const Extension& each : module.extensions) text += fmt::format("extension {}\n", each.name);
  text += match_table(module);
  for (const auto& rule : module.rules) text.append("\n").append(print(module, *rule, style));
  return text;
}

std::string print(const Module& module, const Rule& rule, const Style& style) {
  return RulePrinter(module, rule).print(style);
}

std::string print_heading(const Module& module, const Rule& rule, std::string_view keyword) {
  return RulePrinter(module, rule).heading(keyword);
}

std::string print_heading(const Module& module, const Rule& rule, BlockId block) {
  return RulePrinter(module, rule).heading(block);
}

std::string print(const Module& module, const Rule& rule, const Instr& instr) {
  return RulePrinter(module, rule).line(instr);
}

}  // namespace sevm::mir
