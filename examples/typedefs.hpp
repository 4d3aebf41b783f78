// Actions that settle the ambiguities of c.sevm, by knowing which names are types.
//
// A reading is dropped if it uses a type as a value, or anything else as a type. The environment
// is a State that never changes. It holds the typedef names in scope as a persistent set, so that
// to leave a scope is to take back the set from before it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <sevm/sevm.hpp>
#include <string_view>
#include <unordered_map>
#include <unordered_set>

namespace typedefs {

using Name = std::uint32_t;  // Names are numbered from 1.

// A set of names, as a binary trie over the bits of their numbers.
struct Set {
  bool member = false;
  std::array<const Set*, 2> next{};
};

class Sets {
 public:
  static bool contains(const Set* set, Name name) {
    for (; set != nullptr && name > 1; name /= 2) set = set->next[name % 2];
    return set != nullptr && set->member;
  }

  // Copies one path of the trie, and shares the rest.
  const Set* with(const Set* set, Name name, bool member) {
    if (contains(set, name) == member) return set;
    Set* const root = copy(set);
    Set* at = root;
    for (; name > 1; name /= 2) {
      Set* const next = copy(at->next[name % 2]);
      at->next[name % 2] = next;
      at = next;
    }
    at->member = member;
    return root;
  }

  Set* copy(const Set* set) { return &nodes_.emplace_back(set != nullptr ? *set : Set{}); }

 private:
  std::deque<Set> nodes_;
};

// What a rule of c.sevm has to do with names.
enum class Role : std::uint8_t {
  Other,
  Identifier,
  TypedefName,
  DeclaredName,
  Words,  // The identifiers directly in it are not values.
  StorageClass,
  TypeSpecifier,
  Declarator,
  Parameters,
  ParameterNames,  // As in a K&R definition.
  Block,
  Control,  // A block, each of whose statements is a block too.
  Statement,
  // These begin a declaration.
  Declaration,
  Function,
  Parameter,
  Member,
  Enumerator,
  TypeName,
};

inline Role role_of(std::string_view rule) {
  static const std::unordered_map<std::string_view, Role> kRoles = {
      {"identifier", Role::Identifier},
      {"typedef_name", Role::TypedefName},
      {"declared_name", Role::DeclaredName},
      {"label", Role::Words},
      {"attribute", Role::Words},
      {"storage_class", Role::StorageClass},
      {"basic_type", Role::TypeSpecifier},
      {"atomic_type", Role::TypeSpecifier},
      {"typeof_type", Role::TypeSpecifier},
      {"struct_type", Role::TypeSpecifier},
      {"union_type", Role::TypeSpecifier},
      {"enum_type", Role::TypeSpecifier},
      {"pointer_declarator", Role::Declarator},
      {"function_declarator", Role::Declarator},
      {"array_declarator", Role::Declarator},
      {"nested_declarator", Role::Declarator},
      {"old_style_declarator", Role::Declarator},
      {"parameter_list", Role::Parameters},
      {"identifier_list", Role::ParameterNames},
      {"compound_statement", Role::Block},
      {"if_statement", Role::Control},
      {"switch_statement", Role::Control},
      {"while_statement", Role::Control},
      {"do_statement", Role::Control},
      {"for_statement", Role::Control},
      {"declaration", Role::Declaration},
      {"bare_declaration", Role::Declaration},
      {"function_definition", Role::Function},
      {"parameter", Role::Parameter},
      {"member_declaration", Role::Member},
      {"enumerator", Role::Enumerator},
      {"type_name", Role::TypeName},
  };
  if (const auto known = kRoles.find(rule); known != kRoles.end()) return known->second;
  return rule.ends_with("_statement") ? Role::Statement : Role::Other;
}

// The innermost declaration, as far as it has been read.
struct Declaration {
  Role kind = Role::Other;
  bool is_typedef = false;
  bool type_wins = false;           // A typedef name here is a type, and cannot be declared.
  Name name = 0;                    // Of the declarator that has not ended yet.
  const Set* parameters = nullptr;  // The scope inside the first parameter list after that name.
  bool operator==(const Declaration&) const = default;
};

struct State {
  const Set* types;
  Role inside = Role::Other;  // That of the innermost open node.
  Declaration declaration{};
  bool operator==(const State&) const = default;
};

class Resolver {
 public:
  using Event = sevm::Event<State>;

  const State* file_scope() { return share({sets_.copy(nullptr)}, nullptr); }

  sevm::Verdict enter(const Event& node, const State*& environment) {
    State state = *environment;
    const Role role = state.inside = role_of(node.rule);
    if (role >= Role::Declaration) {
      // In `static T(x);`, T is the type and not a function that returns `int`.
      state.declaration = {.kind = role, .type_wins = role != Role::Enumerator};
    } else if (role == Role::Declarator && node.text.starts_with('*')) {
      state.declaration.type_wins = false;
    } else if (role == Role::Declarator && node.text.starts_with('(')) {
      // In `int f(int (T))`, the parameter is a function that takes a T.
      state.declaration.type_wins = state.declaration.kind == Role::Parameter;
    }
    environment = share(state, environment);
    return sevm::Verdict::Keep;
  }

  sevm::Verdict filter(const Event& node, const State* state) {
    const auto keep_if = [&](bool is_type) {
      const bool fits = Sets::contains(state->types, number(node.text)) == is_type;
      return fits ? sevm::Verdict::Keep : sevm::Verdict::Drop;
    };
    const Role parent = node.outer->inside;
    switch (state->inside) {
      case Role::TypedefName:
        return keep_if(true);
      case Role::DeclaredName:
        if (state->declaration.type_wins || parent == Role::ParameterNames) return keep_if(false);
        return sevm::Verdict::Keep;
      case Role::Identifier:
        if (parent == Role::TypedefName || parent == Role::DeclaredName || parent == Role::Words) {
          return sevm::Verdict::Keep;
        }
        return keep_if(false);
      default:
        return sevm::Verdict::Keep;
    }
  }

  sevm::Verdict exit(const Event& node, const State*& environment) {
    State state = *environment;
    const State& outer = *node.outer;
    const Role role = state.inside;
    state.inside = outer.inside;
    follow_declaration(role, node.text, state);
    if (ends_scope(role, outer.inside)) state.types = outer.types;
    if (role >= Role::Declaration) state.declaration = outer.declaration;
    environment = share(state, environment);
    return sevm::Verdict::Keep;
  }

 private:
  struct Hash {
    std::size_t operator()(const State& state) const {
      const std::hash<const Set*> hash;
      const Declaration& declaration = state.declaration;
      return ((hash(state.types) ^ hash(declaration.parameters) * 31) + declaration.name) * 1021 +
             static_cast<std::size_t>(declaration.kind) * 32 +
             static_cast<std::size_t>(state.inside);
    }
  };

  static bool ends_scope(Role role, Role parent) {
    return role == Role::Block || role == Role::Control || role == Role::Function ||
           role == Role::Parameters || (role == Role::Statement && parent == Role::Control);
  }

  // Takes in a node that has ended. A name is in scope from the end of its declarator.
  void follow_declaration(Role role, std::string_view text, State& state) {
    Declaration& declaration = state.declaration;
    const Role parent = state.inside;
    switch (role) {
      case Role::StorageClass:
        declaration.is_typedef |= text == "typedef";
        break;
      case Role::TypedefName:
      case Role::TypeSpecifier:
        declaration.type_wins = false;
        break;
      case Role::DeclaredName:
        if (parent == Role::ParameterNames) break;
        declaration.name = number(text);
        if (parent != Role::Declarator && parent != Role::Enumerator) declare(state);
        break;
      case Role::Declarator:
        if (parent != Role::Declarator) declare(state);
        break;
      case Role::Enumerator:
        declare(state);
        break;
      case Role::Parameters:
      case Role::ParameterNames:
        if (declaration.parameters == nullptr) declaration.parameters = state.types;
        break;
      default:
        break;
    }
  }

  void declare(State& state) {
    const Declaration ended = state.declaration;
    if (ended.kind == Role::Function && ended.parameters != nullptr) {
      state.types = ended.parameters;
    } else if (ended.kind != Role::Member) {
      state.types = sets_.with(state.types, ended.name, ended.is_typedef);
    }
    state.declaration = {.kind = ended.kind, .is_typedef = ended.is_typedef};
  }

  Name number(std::string_view name) {
    return names_.try_emplace(name, static_cast<Name>(names_.size() + 1)).first->second;
  }

  // Equal states get one address, which is how the walk knows that their readings can share work.
  const State* share(const State& state, const State* likely) {
    return likely != nullptr && *likely == state ? likely : &*states_.insert(state).first;
  }

  Sets sets_;
  std::unordered_map<std::string_view, Name> names_;
  std::unordered_set<State, Hash> states_;
};

}  // namespace typedefs
