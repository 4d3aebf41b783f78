// sevm for C++17 and later: owners and views over sevm.h, which states lifetimes and thread safety.
//
// Parser::parse and Parser::walk return their status, since a rejection is an ordinary outcome.
// All else that fails throws sevm::Error. Trees, nodes, forests and diagnostics are views that are
// cheap to copy.
#ifndef SEVM_SEVM_HPP
#define SEVM_SEVM_HPP

#include <sevm/sevm.h>

#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <iterator>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#if __cplusplus >= 202002L
#include <ranges>
#endif

namespace sevm {
inline namespace v1 {

enum class Status {
  Ok = SEVM_OK,
  Rejected = SEVM_REJECTED,
  Invalid = SEVM_INVALID,
  Limit = SEVM_LIMIT,
  Unsupported = SEVM_UNSUPPORTED,
  Cancelled = SEVM_CANCELLED,
};

enum class Engine {
  Auto = SEVM_ENGINE_AUTO,
  Interp = SEVM_ENGINE_INTERP,
  Jit = SEVM_ENGINE_JIT,
  Gll = SEVM_ENGINE_GLL,
  Sgtdbf = SEVM_ENGINE_SGTDBF,
  Elr = SEVM_ENGINE_ELR,
  Peg = SEVM_ENGINE_PEG,
};

enum class Tabular {
  Elr = SEVM_TABULAR_ELR,
  Lc = SEVM_TABULAR_LC,
  Plr = SEVM_TABULAR_PLR,
  Cp = SEVM_TABULAR_CP,
};

inline std::string_view version() { return sevm_version(); }

/// The values from one cursor up to another. A cursor has get(), advance() and an `index`.
template <class Cursor>
class Range {
 public:
  class Iterator {
   public:
    using reference = decltype(std::declval<Cursor>().get());
    using value_type = std::decay_t<reference>;
    using pointer = void;
    using difference_type = std::ptrdiff_t;
    using iterator_category = std::input_iterator_tag;
    using iterator_concept = std::forward_iterator_tag;

    Iterator() = default;
    explicit Iterator(Cursor at) : at_(at) {}
    reference operator*() const { return at_.get(); }
    Iterator& operator++() {
      at_.advance();
      return *this;
    }
    Iterator operator++(int) { return std::exchange(*this, std::next(*this)); }
    bool operator==(const Iterator& other) const { return at_.index == other.at_.index; }
    bool operator!=(const Iterator& other) const { return !(*this == other); }

   private:
    Cursor at_{};
  };

  Range(Cursor first, Cursor last) : first_(first), last_(last) {}
  Iterator begin() const { return first_; }
  Iterator end() const { return last_; }
  bool empty() const { return first_ == last_; }

 private:
  Iterator first_, last_;
};

namespace detail {

/// A cursor over the structs that `Get` gives by index.
template <class Handle, auto Get>
struct Indexed {
  const Handle* handle;
  std::uint32_t index;
  const auto& get() const { return *Get(handle, index); }
  void advance() { ++index; }
};

template <class T>
const T& at(const T* item) {
  if (item == nullptr) throw std::out_of_range("sevm: index out of range");
  return *item;
}

inline std::string_view view(const char* text) { return text != nullptr ? text : ""; }

}  // namespace detail

class Diagnostics : public Range<detail::Indexed<sevm_diagnostics, sevm_diagnostics_get>> {
 public:
  explicit Diagnostics(const sevm_diagnostics* list)
      : Range({list, 0}, {list, static_cast<std::uint32_t>(sevm_diagnostics_count(list))}),
        list_(list) {}

  std::size_t size() const { return sevm_diagnostics_count(list_); }
  /// Throws std::out_of_range.
  const sevm_diagnostic& operator[](std::size_t index) const {
    return detail::at(sevm_diagnostics_get(list_, index));
  }
  std::string_view text() const { return sevm_diagnostics_text(list_); }

 private:
  const sevm_diagnostics* list_;
};

class Error : public std::runtime_error {
 public:
  Error(sevm_status status, const char* text, std::shared_ptr<sevm_diagnostics> list = {})
      : std::runtime_error(*text != '\0' ? text : summary(status)),
        status_(static_cast<Status>(status)),
        list_(std::move(list)) {}

  Status status() const { return status_; }
  /// Those of a grammar that did not compile, for as long as this error lasts. A parser has its
  /// own.
  Diagnostics diagnostics() const { return Diagnostics(list_.get()); }

 private:
  static const char* summary(sevm_status status) {
    if (status == SEVM_LIMIT) return "sevm: out of memory";
    return status == SEVM_UNSUPPORTED ? "sevm: unsupported option" : "sevm: invalid argument";
  }

  Status status_;
  std::shared_ptr<sevm_diagnostics> list_;
};

/// A node of the picked tree, or no node: that is false, and has empty strings and no relatives.
class Node {
  struct Sibling {
    const sevm_tree* tree;
    sevm_node index;
    Node get() const { return {tree, index}; }
    void advance() { index = sevm_node_next_sibling(tree, index); }
  };

 public:
  Node() = default;
  Node(const sevm_tree* tree, sevm_node index) : tree_(tree), index_(index) {}

  explicit operator bool() const { return index_ < sevm_tree_size(tree_); }
  bool operator==(Node other) const { return tree_ == other.tree_ && index_ == other.index_; }
  bool operator!=(Node other) const { return !(*this == other); }
  sevm_node index() const { return index_; }

  std::string_view rule() const { return detail::view(sevm_node_rule(tree_, index_)); }
  std::string_view label() const { return detail::view(sevm_node_label(tree_, index_)); }
  std::uint32_t start() const { return sevm_node_start(tree_, index_); }
  std::uint32_t end() const { return sevm_node_end(tree_, index_); }
  std::string_view text() const {
    std::size_t length = 0;
    const char* text = sevm_node_text(tree_, index_, &length);
    return {text, length};
  }

  Node parent() const { return {tree_, sevm_node_parent(tree_, index_)}; }
  Node next_sibling() const { return {tree_, sevm_node_next_sibling(tree_, index_)}; }
  std::uint32_t child_count() const { return sevm_node_child_count(tree_, index_); }
  Node child(std::uint32_t index) const { return {tree_, sevm_node_child(tree_, index_, index)}; }
  Range<Sibling> children() const { return {{tree_, child(0).index_}, {tree_, SEVM_NONE}}; }
  Node child_by_label(std::string_view label) const {
    Node each = label.empty() ? Node() : child(0);
    while (each && each.label() != label) each = each.next_sibling();
    return each;
  }

 private:
  const sevm_tree* tree_ = nullptr;
  sevm_node index_ = SEVM_NONE;
};

namespace detail {

struct Preorder {
  const sevm_tree* tree;
  sevm_node index;
  Node get() const { return {tree, index}; }
  void advance() { ++index; }
};

}  // namespace detail

/// As a range, all its nodes in preorder.
class Tree : public Range<detail::Preorder> {
 public:
  explicit Tree(const sevm_tree* tree)
      : Range({tree, 0}, {tree, sevm_tree_size(tree)}), tree_(tree) {}

  Node root() const { return {tree_, 0}; }
  std::uint32_t size() const { return sevm_tree_size(tree_); }
  bool ambiguous() const { return sevm_tree_is_ambiguous(tree_) != 0; }
  const sevm_tree* get() const { return tree_; }

 private:
  const sevm_tree* tree_;
};

/// As a range, all its nodes, each once.
class Forest : public Range<detail::Indexed<sevm_forest, sevm_forest_get>> {
  struct Child {
    const sevm_forest* forest;
    const std::uint32_t* index;
    const sevm_forest_node& get() const { return *sevm_forest_get(forest, *index); }
    void advance() { ++index; }
  };

 public:
  explicit Forest(const sevm_forest* forest)
      : Range({forest, 0}, {forest, sevm_forest_size(forest)}), forest_(forest) {}

  const sevm_forest_node& root() const { return (*this)[0]; }
  std::uint32_t size() const { return sevm_forest_size(forest_); }
  /// Throws std::out_of_range.
  const sevm_forest_node& operator[](std::uint32_t index) const {
    return detail::at(sevm_forest_get(forest_, index));
  }
  Range<Child> children(const sevm_forest_node& node) const {
    return {{forest_, node.children}, {forest_, node.children + node.child_count}};
  }
  const sevm_forest* get() const { return forest_; }

 private:
  const sevm_forest* forest_;
};

/// See sevm_compile_options.
struct CompileOptions {
  std::string start{};
  /// The bytes of a file, or nothing if there is none. What it throws, the compilation throws.
  std::function<std::optional<std::string>(std::string_view path)> importer{};
  bool unoptimised = false;
  bool no_cache = false;
  std::string disable{};
  std::uint64_t max_memory = 0;
  double timeout_seconds = 0;
};

/// Copies share one compiled grammar.
class Grammar {
 public:
  static Grammar from_file(const std::string& path, const CompileOptions& options = {}) {
    return Grammar(options, [&](auto... rest) { return sevm_compile_file(path.c_str(), rest...); });
  }
  static Grammar from_text(std::string_view text, const CompileOptions& options = {},
                           const std::string& name = "grammar.sevm") {
    return Grammar(options, [&](auto... rest) {
      return sevm_compile_text(text.data(), text.size(), name.c_str(), rest...);
    });
  }

  /// They last as long as this object or a copy.
  Diagnostics warnings() const { return Diagnostics(diagnostics_.get()); }
  /// Of one rule or, by default, of all.
  std::string mir(const std::string& rule = {}) const {
    char* text = nullptr;
    const sevm_status status = sevm_grammar_mir(get(), rule.c_str(), &text);
    if (status != SEVM_OK) throw Error(status, "");
    return std::unique_ptr<char, void (*)(char*)>(text, sevm_string_delete).get();
  }
  const sevm_grammar* get() const { return grammar_.get(); }

 private:
  struct Import {
    const CompileOptions& options;
    std::optional<std::string> file{};
    std::exception_ptr thrown{};

    static sevm_status read(void* context, const char* path, const char** bytes,
                            std::size_t* length) noexcept {
      Import& self = *static_cast<Import*>(context);
      self.file.reset();
      try {
        if (!self.thrown) self.file = self.options.importer(path);
      } catch (...) {
        self.thrown = std::current_exception();
      }
      if (!self.file) return SEVM_INVALID;
      *bytes = self.file->data();
      *length = self.file->size();
      return SEVM_OK;
    }
  };

  template <class Compile>
  Grammar(const CompileOptions& options, const Compile& compile) {
    Import import{options};
    sevm_compile_options plain = SEVM_COMPILE_OPTIONS_INIT;
    plain.start = options.start.c_str();
    plain.importer = options.importer ? Import::read : nullptr;
    plain.import_context = &import;
    plain.unoptimised = options.unoptimised ? 1 : 0;
    plain.no_cache = options.no_cache ? 1 : 0;
    plain.disable = options.disable.c_str();
    plain.max_memory = options.max_memory;
    plain.timeout_seconds = options.timeout_seconds;

    sevm_grammar* grammar = nullptr;
    sevm_diagnostics* list = nullptr;
    const sevm_status status = compile(&plain, &grammar, &list);
    std::unique_ptr<sevm_grammar, void (*)(sevm_grammar*)> owner(grammar, sevm_grammar_delete);
    diagnostics_.reset(list, sevm_diagnostics_delete);
    if (import.thrown) std::rethrow_exception(import.thrown);
    if (status != SEVM_OK) throw Error(status, sevm_diagnostics_text(list), diagnostics_);
    grammar_ = std::move(owner);
  }

  std::shared_ptr<sevm_grammar> grammar_;
  std::shared_ptr<sevm_diagnostics> diagnostics_;
};

/// See sevm_parser_options.
struct ParserOptions {
  Engine engine = Engine::Auto;
  bool recognize = false;
  std::string encoding{};
  std::uint64_t max_memory = 0;
  double timeout_seconds = 0;
  Tabular tabular = Tabular::Elr;
  bool no_memo = false;
};

struct Location {
  std::uint32_t line = 0;
  std::uint32_t column = 0;
};

enum class Verdict { Keep = SEVM_KEEP, Drop = SEVM_DROP, Stop = SEVM_STOP };

/// See sevm_event. An environment is a `const State*`.
template <class State>
struct Event {
  std::string_view rule;
  std::string_view label;
  std::string_view text;
  std::uint32_t start;
  std::uint32_t end;
  const State* outer;
};

namespace detail {

/// The context of the callbacks of a walk.
template <class Actions, class State>
struct Walk {
  Actions& actions;
  std::exception_ptr thrown{};

  static sevm_verdict enter(void* self, const sevm_event* node, const void** word) noexcept {
    return call(self, *node, *word, [](auto& to, auto&... rest) { return to.enter(rest...); });
  }
  static sevm_verdict filter(void* self, const sevm_event* node, const void* word) noexcept {
    return call(self, *node, word, [](auto& to, auto&... rest) { return to.filter(rest...); });
  }
  static sevm_verdict exit(void* self, const sevm_event* node, const void** word) noexcept {
    return call(self, *node, *word, [](auto& to, auto&... rest) { return to.exit(rest...); });
  }

  template <class Action>
  static sevm_verdict call(void* self, const sevm_event& node, const void*& word, Action action) {
    Walk& walk = *static_cast<Walk*>(self);
    const Event<State> event{node.rule,  node.label, {node.text, node.end - node.start},
                             node.start, node.end,   static_cast<const State*>(node.outer)};
    const auto* state = static_cast<const State*>(word);
    try {
      const Verdict verdict = action(walk.actions, event, state);
      word = state;
      return static_cast<sevm_verdict>(verdict);
    } catch (...) {
      walk.thrown = std::current_exception();
      return SEVM_STOP;
    }
  }
};

}  // namespace detail

/// It can be moved, and its views stay valid when it is. They last until its next parse.
class Parser {
 public:
  explicit Parser(const Grammar& grammar, const ParserOptions& options = {}) {
    sevm_parser_options plain = SEVM_PARSER_OPTIONS_INIT;
    plain.engine = static_cast<sevm_engine>(options.engine);
    plain.recognize = options.recognize ? 1 : 0;
    plain.encoding = options.encoding.c_str();
    plain.max_memory = options.max_memory;
    plain.timeout_seconds = options.timeout_seconds;
    plain.tabular = static_cast<int>(options.tabular);
    plain.no_memo = options.no_memo ? 1 : 0;
    sevm_parser* parser = nullptr;
    const sevm_status status = sevm_parser_new(grammar.get(), &plain, &parser);
    if (status != SEVM_OK) throw Error(status, "");
    parser_.reset(parser);
  }

  /// `input` is not copied, so a temporary string is refused.
  Status parse(std::string_view input, const char* name = nullptr) {
    return static_cast<Status>(sevm_parse(get(), input.data(), input.size(), name));
  }
  template <class Allocator>
  Status parse(const std::basic_string<char, std::char_traits<char>, Allocator>&& input,
               const char* name = nullptr) = delete;

  Diagnostics diagnostics() const { return Diagnostics(sevm_parser_diagnostics(get())); }
  void cancel() noexcept { sevm_parser_cancel(get()); }
  void resume() noexcept { sevm_parser_resume(get()); }

  std::string_view text() const {
    std::size_t length = 0;
    const char* text = sevm_parser_text(get(), &length);
    return {text, length};
  }
  Location locate(std::uint32_t offset) {
    Location at;
    const sevm_status status = sevm_parser_locate(get(), offset, &at.line, &at.column);
    if (status != SEVM_OK) throw Error(status, "");
    return at;
  }
  const sevm_statistics& statistics() {
    const sevm_statistics* statistics = sevm_parser_statistics(get());
    if (statistics == nullptr) throw Error(parser_ ? SEVM_LIMIT : SEVM_INVALID, "");
    return *statistics;
  }

  std::string_view count() { return read(sevm_parser_count); }
  Tree tree() { return Tree(read(sevm_parser_tree)); }
  Diagnostics ambiguities() { return Diagnostics(read(sevm_parser_ambiguities)); }
  Forest forest() { return Forest(read(sevm_parser_forest)); }

  /// See sevm_parser_walk. What an action throws, the walk throws. `actions` has the members
  ///   Verdict enter(const Event<State>& node, const State*& environment);
  ///   Verdict filter(const Event<State>& node, const State* environment);
  ///   Verdict exit(const Event<State>& node, const State*& environment);
  template <class Actions, class State>
  Status walk(Actions& actions, const State*& environment) {
    using Walk = detail::Walk<Actions, State>;
    Walk context{actions};
    const sevm_actions plain{sizeof plain, &context, Walk::enter, Walk::filter, Walk::exit};
    const void* word = environment;
    const sevm_status status = sevm_parser_walk(get(), &plain, &word);
    if (context.thrown) std::rethrow_exception(context.thrown);
    environment = static_cast<const State*>(word);
    return static_cast<Status>(status);
  }

  sevm_parser* get() const { return parser_.get(); }

 private:
  void check(sevm_status status) const {
    if (status != SEVM_OK) throw Error(status, diagnostics().text().data());
  }
  template <class T>
  const T* read(sevm_status (*function)(sevm_parser*, const T**)) {
    const T* result = nullptr;
    check(function(get(), &result));
    return result;
  }

  std::unique_ptr<sevm_parser, void (*)(sevm_parser*)> parser_{nullptr, sevm_parser_delete};
};

}  // namespace v1
}  // namespace sevm

#if __cplusplus >= 202002L
template <class Cursor>
inline constexpr bool std::ranges::enable_borrowed_range<sevm::Range<Cursor>> = true;
template <>
inline constexpr bool std::ranges::enable_borrowed_range<sevm::v1::Diagnostics> = true;
template <>
inline constexpr bool std::ranges::enable_borrowed_range<sevm::Tree> = true;
template <>
inline constexpr bool std::ranges::enable_borrowed_range<sevm::Forest> = true;
#endif

#endif  // SEVM_SEVM_HPP
