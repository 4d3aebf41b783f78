#include "mir/read_instr.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "grammar/limits.h"
#include "grammar/notation.h"
#include "mir/print.h"

namespace sevm::mir {
namespace {

using grammar::written_at;

constexpr std::array kOpcodes = {
#define INSTRUCTION(name, defines) Op::name,
#include "mir/instructions.def"
#undef INSTRUCTION
};

using Ranges = std::vector<CharSet::Range>;

CharSet class_of(Ranges ranges) {
  std::ranges::sort(ranges);  // Each is then added at the end.
  CharSet set;
  for (const auto [first, last] : ranges) set.add(first, last);
  return set;
}

class InstrReader {
 public:
  InstrReader(TextCursor& in, Scope& scope, bool bytes) : in_(in), scope_(scope), bytes_(bytes) {}

  Instr read() && {
    const Place start = in_.here();
    if (in_.at("%")) {
      instr_.result = ValueId(scope_.values.define(in_.value_name()));
      in_.expect("=");
    }
    instr_.op = op();
    details();
    while (in_.take("[")) {
      each([&] { flag(); });
      in_.expect("]");
    }
    instr_.place = in_.since(start);
    return std::move(instr_);
  }

 private:
  template <class Read>
  void each(Read read) {
    read();
    while (in_.take(",")) read();
  }

  Op op() {
    const Place name = in_.name("an instruction");
    const auto* found = std::ranges::find(kOpcodes, written_at(name), name_of);
    if (found != kOpcodes.end()) return *found;
    std::vector<std::string_view> names(kOpcodes.size());
    std::ranges::transform(kOpcodes, names.begin(), name_of);
    in_.fail(name, fmt::format("there is no instruction `{}`", written_at(name)),
             grammar::did_you_mean(written_at(name), names));
  }

  void flag() {
    if (in_.take_word("joined")) {
      instr_.joined = true;
    } else if (in_.take_word("possessive")) {
      instr_.possessive = true;
    } else {
      in_.unexpected("`joined` or `possessive`");
    }
  }

  void details() {
    switch (instr_.op) {
      case Op::CtlStop:
        return;
      case Op::CtlFork:
        return each([&] { target(); });
      case Op::CtlBr:
        target();
        return arguments();
      case Op::CtlMatchClass:
        return class_arms();
      case Op::CtlMatchSym:
        return each([&] { symbol_arm(); });
      default:
        subject();
        if (!is_control(instr_.op)) return;
        in_.expect("=>");
        each([&] { target(); });
    }
  }

  /// What an instruction acts on.
  void subject() {
    switch (instr_.op) {
      case Op::StmtReduce:
      case Op::StmtWithout:
        return callee("R");
      case Op::StmtCallRuleDyn:
        each([&] {
          open_match();
          in_.expect(">");
        });
        return arguments();
      case Op::StmtWith:
        instr_.extension = ExtensionId(scope_.extensions.use(in_.name("the name of an extension")));
        return;
      case Op::CtlMatchChar:
        instr_.text = in_.quoted('\'');
        return;
      case Op::CtlMatchLiteral:
        return literal();
      case Op::CtlLookBehind:
        return in_.at("'") || in_.word() == "none" ? characters() : literal();
      case Op::CtlMatchRun:
        operand();
        if (!in_.take_word("of")) in_.unexpected("`of`");
        return characters();
      case Op::CtlCompare:
        operand();
        comparison();
        return operand();
      case Op::CtlLookSpan:
        operand();
        in_.expect(",");
        [[fallthrough]];
      case Op::CtlLookAhead:
      case Op::CtlChoose:
        callee("M");
        return arguments();
      default:
        if (!in_.at_line_end()) each([&] { operand(); });
    }
  }

  void literal() {
    instr_.ignore_case = in_.take_word("i");
    instr_.text = in_.quoted('"');
  }

  void comparison() {
    // Backwards, so that `<=` is tried before `<`.
    for (size_t index = kComparisons.size(); index-- > 0;) {
      instr_.comparison = static_cast<Comparison>(index);
      if (in_.take(kComparisons[index])) return;
    }
    in_.unexpected("a comparison");
  }

  void range(Ranges& ranges) {
    if (in_.take_word("none")) return;
    const Place start = in_.here();
    const char32_t first = in_.character(bytes_);
    in_.expect("..");
    const char32_t last = in_.character(bytes_);
    if (last < first) in_.fail(in_.since(start), "this range ends before it starts");
    ranges.push_back({first, last});
  }

  void characters() {
    Ranges ranges;
    each([&] { range(ranges); });
    instr_.classes.push_back(class_of(std::move(ranges)));
  }

  /// Neighbouring arms with one target are one class.
  void class_arms() {
    std::vector<Ranges> classes;
    while (!in_.take_word("else")) {
      Ranges arm;
      range(arm);
      in_.expect("=>");
      const BlockId block = read_block_number(in_);
      if (instr_.targets.empty() || instr_.targets.back() != block) {
        instr_.targets.push_back(block);
        classes.emplace_back();
      }
      classes.back().insert(classes.back().end(), arm.begin(), arm.end());
      if (!in_.take(",")) in_.unexpected("`, else =>`");
    }
    for (Ranges& ranges : classes) instr_.classes.push_back(class_of(std::move(ranges)));
    in_.expect("=>");
    target();
  }

  /// `<M(:name), minimum`.
  void open_match() {
    in_.expect("<");
    callee("M");
    in_.expect(",");
    instr_.callees.back().min_precedence =
        static_cast<uint32_t>(in_.integer("a precedence", 0, grammar::kMaxPrecedence + 1));
  }

  void symbol_arm() {
    open_match();
    for (const std::string_view mark : {"..", "255", ">", "=>"}) in_.expect(mark);
    target();
  }

  void callee(std::string_view letter) {
    instr_.callees.push_back({read_rule_name(in_, letter, scope_.rules)});
  }

  void target() { instr_.targets.push_back(read_block_number(in_)); }

  void operand() {
    instr_.operands.push_back(in_.at("%") ? Operand{ValueId(scope_.values.use(in_.value_name()))}
                                          : Operand{{}, in_.integer("a value or a number")});
  }

  void arguments() {
    if (!in_.take("(")) return;
    each([&] { operand(); });
    in_.expect(")");
  }

  TextCursor& in_;
  Scope& scope_;
  bool bytes_;
  Instr instr_;
};

}  // namespace

uint32_t Names::use(const Place& name) {
  const auto [found, fresh] = numbers_.try_emplace(written_at(name), entries_.size());
  if (fresh) entries_.push_back({name});
  return found->second;
}

uint32_t Names::define(const Place& name) {
  const uint32_t number = use(name);
  if (entries_[number].definition != UINT32_MAX && repeated_.source == nullptr) repeated_ = name;
  entries_[number].definition = definitions_++;
  return number;
}

std::vector<uint32_t> Names::settle(std::string_view kind, const TextCursor& in) const {
  if (repeated_.source != nullptr) {
    in.fail(repeated_, fmt::format("{} `{}` is defined twice", kind, written_at(repeated_)));
  }
  std::vector<uint32_t> definitions;
  for (const auto& [name, definition] : entries_) {
    if (definition == UINT32_MAX) {
      in.fail(name, fmt::format("{} `{}` is not defined", kind, written_at(name)));
    }
    definitions.push_back(definition);
  }
  return definitions;
}

RuleId read_rule_name(TextCursor& in, std::string_view letter, Names& rules) {
  if (!in.take_word(letter)) in.unexpected(fmt::format("a rule, as in `{}(:name)`", letter));
  in.expect("(");
  in.expect(":");
  const RuleId id(rules.use(in.name("the name of a rule")));
  in.expect(")");
  return id;
}

BlockId read_block_number(TextCursor& in) {
  if (!in.take("#")) in.unexpected("a block, as in `#1`");
  return BlockId(static_cast<size_t>(in.integer("the number of a block", 0, INT32_MAX)));
}

Instr read_instr(TextCursor& in, Scope& scope, bool bytes) {
  return InstrReader(in, scope, bytes).read();
}

}  // namespace sevm::mir
