#include "mir/dot.h"

#include <fmt/core.h>

#include "mir/flow.h"
#include "support/utf8.h"

namespace sevm::mir {
namespace {

/// In bytes. A Unicode class would otherwise make a box thousands of characters wide.
constexpr size_t kWidestLine = 100;

/// One line of a label, flush left. Graphviz gives a meaning to entities as well as to escapes.
std::string label_line(std::string_view text) {
  std::string line;
  for (size_t at = 0; at < text.size(); ++at) {
    if (at >= kWidestLine && !is_continuation_byte(text[at])) return line + "...\\l";
    if (text[at] == '"' || text[at] == '\\') line += '\\';
    line += text[at] == '&' ? "&amp;" : text.substr(at, 1);
  }
  return line + "\\l";
}

std::string edges(size_t cluster, size_t block, const Instr& control) {
  const bool can_fail =
      control.op != Op::CtlBr && control.op != Op::CtlFork && control.op != Op::CtlMatchSym;
  std::string text;
  for (const BlockId& target : control.targets) {
    const bool failure = can_fail && &target == &control.targets.back();
    text += fmt::format("    r{0}b{1} -> r{0}b{2}{3};\n", cluster, block, target.value,
                        failure ? " [style=dashed, color=gray50]" : "");
  }
  return text;
}

std::string box(const Module& module, const Rule& rule, BlockId id, const Comments& comments) {
  const std::string comment = comments ? comments(rule.blocks[id]) : "";
  std::string label =
      label_line(print_heading(module, rule, id) + (comment.empty() ? "" : " // " + comment));
  for_each_instr(rule.blocks[id],
                 [&](const Instr& instr) { label += label_line(print(module, rule, instr)); });
  return label;
}

}  // namespace

std::string print_dot(const Module& module, std::span<const Rule* const> rules,
                      const Style& style) {
  std::string text =
      "digraph mir {\n  fontname=monospace;\n  labeljust=l;\n"
      "  node [shape=box, fontname=monospace, fontsize=10];\n";
  for (size_t cluster = 0; cluster < rules.size(); ++cluster) {
    const Rule& rule = *rules[cluster];
    const std::string heading = label_line(print_heading(module, rule, style.keyword));
    if (rule.blocks.empty()) {
      text += fmt::format("  r{} [shape=plaintext, label=\"{}\"];\n", cluster, heading);
      continue;
    }
    text += fmt::format("  subgraph cluster_{} {{\n    label=\"{}\";\n", cluster, heading);
    for (size_t id = 0; id < rule.blocks.size(); ++id) {
      style.append(text, fmt::format("    r{}b{} [label=\"{}\"];\n", cluster, id,
                                     box(module, rule, BlockId(id), style.comments)));
      style.append(text, edges(cluster, id, rule.blocks[id].control));
    }
    text += "  }\n";
  }
  return std::move(text) + "}\n";
}

}  // namespace sevm::mir
