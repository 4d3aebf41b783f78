// Prints the graph of a forest as a flat list of nodes, so neither depth nor cycles matter.
#include <fmt/core.h>

#include "api/forest_graph.h"
#include "api/handles.h"
#include "forest/writer.h"

namespace sevm::api {
namespace {

using forest::Writer;

/// Leaves overlap, so that all their text could be far larger than the forest.
constexpr size_t kLongestLeaf = 256;
/// By the `kind` of a node.
constexpr std::array<std::string_view, 5> kKinds = {"rule", "sequence", "choice", "label_start",
                                                    "label_end"};

bool is_marker(const sevm_forest_node& node) {
  return node.kind == SEVM_FOREST_LABEL_START || node.kind == SEVM_FOREST_LABEL_END;
}

void put_leaf_text(Writer& out, std::string_view text) {
  size_t size = std::min(text.size(), kLongestLeaf);
  for (int i = 0; i < 3 && size < text.size() && is_continuation_byte(text[size]); ++i) --size;
  out.put(R"(,"text":)");
  out.put_json_string(text.substr(0, size));
  if (size < text.size()) out.put(R"(,"clipped":true)");
}

void put_json(Writer& out, uint32_t id, const sevm_forest_node& node, std::string_view text) {
  out.put(id == 0 ? R"({"id":)" : R"(,{"id":)");
  out.put_number(id);
  out.put(R"(,"kind":)");
  out.put_json_string(kKinds[node.kind]);
  if (node.kind == SEVM_FOREST_RULE || is_marker(node)) {
    out.put(is_marker(node) ? R"(,"label":)" : R"(,"rule":)");
    out.put_json_string(node.name);
  }
  out.put(R"(,"start":)");
  out.put_number(node.start);
  out.put(R"(,"end":)");
  out.put_number(node.end);
  if (node.endless != 0) out.put(R"(,"endless":true)");
  if (node.kind == SEVM_FOREST_RULE && node.child_count == 0) put_leaf_text(out, text);
  out.put(R"(,"children":[)");
  for (size_t i = 0; i < node.child_count; ++i) {
    if (i != 0) out.put(",");
    out.put_number(node.children[i]);
  }
  out.put("]}");
}

/// Graphviz reads backslashes and HTML entities in a label. `text` has no control character.
std::string dot_escaped(std::string_view text) {
  std::string escaped;
  for (const char byte : text) {
    if (byte == '"' || byte == '\\') escaped += '\\';
    escaped += byte;
    if (byte == '&') escaped += "amp;";
  }
  return escaped;
}

std::string dot_attributes(const sevm_forest_node& node, std::string_view text) {
  const std::string name = dot_escaped(node.name);
  switch (node.kind) {
    case SEVM_FOREST_RULE:
      return fmt::format(R"(label="{} {}..{}\n{}")", name, node.start, node.end,
                         dot_escaped(forest::clipped(text)));
    case SEVM_FOREST_CHOICE:
      return R"(label="or", shape=diamond, color=red)";
    case SEVM_FOREST_LABEL_START:
      return fmt::format(R"(label="{}: [", shape=plain)", name);
    case SEVM_FOREST_LABEL_END:
      return R"(label="]", shape=plain)";
    default:
      return R"(label="", shape=circle, width=0.15)";
  }
}

void put_dot(Writer& out, uint32_t id, const sevm_forest_node& node, std::string_view text) {
  out.put(fmt::format("  {} [{}{}];\n", id, dot_attributes(node, text),
                      node.endless != 0 ? ", peripheries=2" : ""));
  const std::string_view style = node.kind == SEVM_FOREST_CHOICE ? " [style=dashed]" : "";
  for (size_t i = 0; i < node.child_count; ++i) {
    out.put(fmt::format("  {} -> {}{};\n", id, node.children[i], style));
  }
}

}  // namespace

bool print_graph(const forest::Parse& parse, GraphFormat format, const forest::Sink& sink) {
  Budget& budget = parse.forest->budget();
  sevm_forest graph(budget);
  build_graph(parse, graph);

  const bool json = format == GraphFormat::Json;
  Writer out(sink, budget);
  out.put(json ? R"({"nodes":[)" : "digraph forest {\n  ordering=out;\n  node [shape=box];\n");
  for (uint32_t id = 0; id < graph.nodes.size() && out.good(); ++id) {
    const sevm_forest_node& node = graph.nodes[id];
    (json ? put_json : put_dot)(out, id, node,
                                parse.input.substr(node.start, node.end - node.start));
  }
  out.put(json ? "]}\n" : "}\n");
  out.flush();
  return out.good();
}

}  // namespace sevm::api
