#include "forest/print.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "support/diagnostic.h"
#include "support/utf8.h"

namespace sevm::forest {
namespace {

/// Deeper nodes state their depth instead, so that the output is linear in the tree.
constexpr uint32_t kDeepestIndent = 40;

bool stands_for_itself(char byte) {
  return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\';
}

/// Gathers small pieces of output into large ones.
class Writer {
 public:
  Writer(const Sink& sink, Budget& budget) : sink_(sink), budget_(budget) {}

  bool good() const { return good_; }

  void put(std::string_view text) {
    if (text.size() > buffer_.size() - size_) [[unlikely]] {
      flush();
      if (text.size() > buffer_.size()) {
        send(text);
        return;
      }
    }
    std::ranges::copy(text, buffer_.begin() + size_);
    size_ += text.size();
  }

  void put_number(uint32_t number) {
    std::array<char, 10> digits{};
    put({digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr});
  }

  /// A byte that is not part of a UTF-8 character is written as the character of its number.
  void put_json_string(std::string_view text) {
    put("\"");
    size_t written = 0;
    for (size_t at = 0; at < text.size();) {
      const auto byte = static_cast<uint8_t>(text[at]);
      if (stands_for_itself(text[at])) {
        ++at;
      } else if (const uint32_t length = byte > '~' ? decode_utf8(text, at).length : 0) {
        at += length;
      } else {
        put(text.substr(written, at - written));
        put_escape(byte);
        written = ++at;
      }
    }
    put(text.substr(written));
    put("\"");
  }

  void flush() { send({buffer_.data(), std::exchange(size_, 0)}); }

 private:
  void put_escape(uint8_t byte) {
    constexpr std::string_view kShort = "\"\\\b\f\n\r\t";
    constexpr std::string_view kHex = "0123456789abcdef";
    if (const size_t at = kShort.find(static_cast<char>(byte)); at != std::string_view::npos) {
      put(std::string_view(R"(\"\\\b\f\n\r\t)").substr(2 * at, 2));
    } else {
      put("\\u00");
      put(kHex.substr(byte >> 4, 1));
      put(kHex.substr(byte & 15, 1));
    }
  }

  void send(std::string_view text) {
    budget_.tick(static_cast<int64_t>(text.size()));
    good_ = good_ && sink_(text);
  }

  const Sink& sink_;
  Budget& budget_;
  std::array<char, size_t{32} << 10> buffer_;
  size_t size_ = 0;
  bool good_ = true;
};

/// A node, as each format needs it. An empty name is none.
struct Item {
  const TreeNode& node;
  std::string_view rule;
  std::string_view label;
  std::string_view text;
  uint32_t depth;
  bool leaf;
  bool first_child;
};

void open_indented(Writer& out, const Item& item) {
  static const std::string blanks(size_t{2} * kDeepestIndent, ' ');
  out.put(std::string_view(blanks).substr(0, size_t{2} * item.depth));
  if (item.depth > kDeepestIndent) {
    out.put("[");
    out.put_number(item.depth);
    out.put("] ");
  }
  if (!item.label.empty()) {
    out.put(item.label);
    out.put(": ");
  }
  out.put(item.rule);
  if (item.leaf) {
    if (!item.rule.empty()) out.put(" ");
    if (std::ranges::all_of(item.text, stands_for_itself)) {
      out.put_json_string(item.text);
    } else {
      out.put(quote(item.text));
    }
  }
  out.put("\n");
}

void open_sexp(Writer& out, const Item& item) {
  if (item.depth != 0) out.put(" ");
  if (!item.label.empty()) {
    out.put(item.label);
    out.put(": ");
  }
  if (item.rule.empty()) {
    out.put_json_string(item.text);
    return;
  }
  out.put("(");
  out.put(item.rule);
  if (item.leaf) {
    out.put(" ");
    out.put_json_string(item.text);
    out.put(")");
  }
}

void open_json(Writer& out, const Item& item) {
  out.put(item.first_child ? "{" : ",{");
  if (!item.rule.empty()) {
    out.put(R"("rule":)");
    out.put_json_string(item.rule);
    out.put(",");
  }
  if (!item.label.empty()) {
    out.put(R"("label":)");
    out.put_json_string(item.label);
    out.put(",");
  }
  out.put(R"("start":)");
  out.put_number(item.node.start);
  out.put(R"(,"end":)");
  out.put_number(item.node.end);
  if (item.leaf) {
    out.put(R"(,"text":)");
    out.put_json_string(item.text);
    out.put("}");
  } else {
    out.put(R"(,"children":[)");
  }
}

struct Style {
  void (*open)(Writer&, const Item&);  ///< Writes a leaf, or what comes before the children.
  std::string_view close;              ///< After the children.
  std::string_view finish;
};

Style style_of(TreeFormat format) {
  if (format == TreeFormat::Sexp) return {open_sexp, ")", "\n"};
  if (format == TreeFormat::Json) return {open_json, "]}", "\n"};
  return {open_indented, "", ""};
}

Item item_at(const Tree& tree, TreeIndex index, uint32_t depth) {
  const mir::Module& module = *tree.parse().module;
  const TreeNode& node = tree.nodes()[index];
  return {.node = node,
          .rule = node.rule.valid() ? module[node.rule].name : std::string_view(),
          .label = node.label.valid() ? module[node.label].label : std::string_view(),
          .text = tree.text(node),
          .depth = depth,
          .leaf = tree.is_leaf(index),
          .first_child = depth == 0 || node.parent + 1 == index};
}

}  // namespace

bool print(const Tree& tree, TreeFormat format, const Sink& sink) {
  const Style style = style_of(format);
  const std::span<const TreeNode> nodes = tree.nodes();
  Writer out(sink, tree.parse().forest->budget());
  uint32_t depth = 0;
  for (size_t index = 0; index < nodes.size() && out.good(); ++index) {
    const Item item = item_at(tree, TreeIndex(index), depth);
    style.open(out, item);
    if (!item.leaf) ++depth;
    for (TreeIndex up = item.node.parent; up.valid() && nodes[up].after == index + 1;
         up = nodes[up].parent) {
      out.put(style.close);
      --depth;
    }
  }
  out.put(style.finish);
  out.flush();
  return out.good();
}

}  // namespace sevm::forest
