// Finds the keywords that a word can follow directly, so that `letx` is read as `let x`.
//
// These are FIRST and FOLLOW sets, each cut down to one member: some token for words, if any.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "mir/lint/checks.h"

namespace sevm::mir::lint {
namespace {

bool is_letter(char byte) { return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z'); }

bool is_keyword(std::string_view text) {
  return text.size() > 1 && is_letter(text[0]) && std::ranges::all_of(text, [](char byte) {
           return is_letter(byte) || byte == '_' || (byte >= '0' && byte <= '9');
         });
}

/// A class such as "all but a line break" is for text, not for words.
bool is_alphabet(const CharSet& set) {
  return (set.covers('a', 'z') || set.covers('A', 'Z')) && !set.contains(' ') && !set.contains('!');
}

bool looks_around(const Vertex& vertex) {
  return vertex.is(Kind::LookAhead) || vertex.is(Kind::LookBehind);
}

/// From each vertex to those that can begin with it.
Digraph::Edges beginnings(const Graph& graph) {
  Digraph::Edges edges;
  for (uint32_t at = 0; at < graph.size(); ++at) {
    const Vertex& vertex = graph[at];
    if (looks_around(vertex)) continue;
    const bool in_order = vertex.is(Kind::Sequence) || vertex.is(Kind::Separated);
    for (const uint32_t input : vertex.inputs) {
      edges.emplace_back(input, at);
      const bool empty = graph.nullable(input) || graph[input].is(Kind::Where);
      if (vertex.is(Kind::Difference) || (in_order && !empty)) break;
    }
  }
  return edges;
}

/// For each vertex, a token for words with which it can begin: one that begins with a letter, and
/// repeats letters.
std::vector<uint32_t> first_words(const Graph& graph) {
  Digraph::Edges edges = beginnings(graph);
  std::vector<uint32_t> letter(graph.size(), kNoVertex);
  for (uint32_t at = 0; at < graph.size(); ++at) {
    if (!graph[at].is(Kind::Class)) continue;
    if (is_alphabet(graph[at].expr->characters(graph.grammar().bytes))) letter[at] = at;
  }
  graph.spread(edges, letter);
  const std::vector<bool> loops = graph.solve([&](const Vertex& vertex) {
    const bool loop = vertex.expr != nullptr && repeats(*vertex.expr);
    return loop && letter[vertex.inputs[0]] != kNoVertex ? Needs::Nothing : Needs::Any;
  });

  std::vector<uint32_t> word(graph.size(), kNoVertex);
  for (uint32_t rule = 0; graph.is_rule(rule); ++rule) {
    if (graph[rule].lexical() && letter[rule] != kNoVertex && loops[rule]) word[rule] = rule;
  }
  std::erase_if(edges, [&](const auto& edge) { return graph[edge.second].lexical(); });
  graph.spread(edges, word);
  return word;
}

/// For each vertex, a token for words that can follow it. A test in between is taken for a guard.
std::vector<uint32_t> following_words(const Graph& graph) {
  const std::vector<uint32_t> first = first_words(graph);
  std::vector<uint32_t> follow(graph.size(), kNoVertex);
  Digraph::Edges endings;
  for (uint32_t at = 0; at < graph.size(); ++at) {
    const Vertex& vertex = graph[at];
    const std::vector<uint32_t>& inputs = vertex.inputs;
    if (looks_around(vertex) || (vertex.lexical() && !graph.is_rule(at))) continue;
    if (vertex.is(Kind::Sequence)) {
      uint32_t next = kNoVertex;
      bool last = true;
      for (size_t i = inputs.size(); i-- > 0;) {
        follow[inputs[i]] = next;
        if (last) endings.emplace_back(at, inputs[i]);
        const bool passes = graph.nullable(inputs[i]) && !looks_around(graph[inputs[i]]);
        if (!passes || first[inputs[i]] != kNoVertex) next = first[inputs[i]];
        last &= passes;
      }
    } else if (vertex.expr != nullptr && repeats(*vertex.expr)) {
      follow[inputs.front()] = first[inputs.back()];
      follow[inputs.back()] = first[inputs.front()];
      endings.emplace_back(at, inputs[0]);
    } else if (vertex.is(Kind::Difference)) {
      endings.emplace_back(at, inputs[0]);
    } else {
      for (const uint32_t input : inputs) endings.emplace_back(at, input);
    }
  }
  graph.spread(endings, follow);
  return follow;
}

}  // namespace

/// One item mends all the keywords before a token, so only the first is named.
void find_run_in_keywords(const Graph& graph, Findings& findings) {
  if (graph.grammar().longest_match || graph.grammar().layouts.empty()) return;
  const std::vector<uint32_t> follow = following_words(graph);
  std::map<uint32_t, const Expr*> keywords;
  for (uint32_t at = 0; at < graph.size(); ++at) {
    if (follow[at] == kNoVertex || !graph[at].is(Kind::Literal)) continue;
    if (is_keyword(graph[at].expr->text)) keywords.emplace(follow[at], graph[at].expr);
  }
  for (const auto& [token, keyword] : keywords) {
    const std::string_view name = name_of(*graph[token].rule);
    findings.push_back(
        {.place = keyword->place,
         .message =
             fmt::format("the keyword \"{}\" can run into the `{}` after it", keyword->text, name),
         .note = fmt::format(R"("{0}x" would be read as "{0}" and then "x")", keyword->text),
         .help = fmt::format("write `longest_match {};`, which also reserves the keywords", name)});
  }
}

}  // namespace sevm::mir::lint
