#include "mir/read.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "grammar/limits.h"
#include "grammar/notation.h"
#include "mir/builder.h"
#include "mir/check.h"
#include "mir/flow.h"
#include "mir/footprint.h"
#include "mir/print.h"
#include "mir/read_instr.h"
#include "mir/verify.h"
#include "support/encoding.h"

namespace sevm::mir {
namespace {

using grammar::written_at;

template <class Tag>
void settle(Id<Tag>& id, const std::vector<uint32_t>& definitions) {
  if (id.valid()) id.value = definitions[id];
}

class ModuleReader {
 public:
  ModuleReader(const std::shared_ptr<const Source>& source, grammar::Reporter& reporter,
               Budget& budget)
      : in_(*source, reporter, budget),
        meter_(reporter, budget),
        charge_(budget),
        module_{.sources = {source}} {}

  Module read() && {
    version();
    for (in_.end_line(); !in_.at_end(); in_.end_line()) item();
    link();
    return std::move(module_);
  }

 private:
  /// A line of the match table.
  struct Entry {
    RuleId member;
    Membership membership;
  };

  void version() {
    if (!in_.take_word("sevm") || !in_.take("-") || !in_.take_word("mir")) {
      in_.unexpected(fmt::format("`{}`", kFormatVersion),
                     "a .mir file is what `sevm mir` prints for a whole grammar");
    }
    const Place number = in_.here();
    if (in_.word().empty()) in_.unexpected("the version of the format");
    if (in_.take_word("1")) return;
    in_.fail(number, fmt::format("version {} of the MIR format is not known", written_at(number)),
             "this release reads version 1: use a later one, or print the MIR again");
  }

  /// No name is reserved: a word is a keyword unless a rule's heading goes on after it.
  void item() {
    const Place first = in_.name("a rule or a declaration");
    const std::string_view word = written_at(first);
    if (in_.at(":") || in_.at("(") || in_.at("[")) return add_rule(RuleKind::Rule, first);
    if (word == "match_table") return match_table();
    if (word == "merged") return skip_merged();
    const auto* keyword = std::ranges::find(kKeywords, word);
    if (keyword == kKeywords.end()) return declaration(first);
    add_rule(static_cast<RuleKind>(keyword - kKeywords.begin()), in_.name("the name of a rule"));
  }

  void declaration(const Place& keyword) {
    const std::string_view word = written_at(keyword);
    if (word == "bytes") {
      if (!rules_.empty()) in_.fail(keyword, "`bytes` must come before the rules");
      module_.bytes = true;
    } else if (word == "longest_match") {
      module_.longest_match = true;
    } else if (word == "start" || word == "skip") {
      RuleId& id = word == "start" ? module_.start : module_.layout;
      if (id.valid()) in_.fail(keyword, fmt::format("`{}` is given twice", word));
      id = read_rule_name(in_, "M", scope_.rules);
    } else if (word == "extension") {
      const Place name = in_.name("the name of an extension");
      charge_.add(sizeof(Extension) + name.length);
      scope_.extensions.define(name);
      module_.extensions.push_back({std::string(written_at(name))});
    } else {
      in_.fail(keyword, fmt::format("`{}` begins neither a rule nor a declaration", word),
               "a rule begins as in `name: {`");
    }
  }

  void match_table() {
    in_.expect("{");
    for (in_.end_line(); !in_.take("}"); in_.end_line()) {
      if (!in_.take("<")) in_.unexpected("`<` or `}`");
      const RuleId abstract = read_rule_name(in_, "M", scope_.rules);
      in_.expect(",");
      const int64_t precedence = in_.integer("a precedence", 0, grammar::kMaxPrecedence);
      in_.expect(",");
      charge_.add(sizeof(Entry));
      table_.push_back(
          {read_rule_name(in_, "R", scope_.rules), {abstract, static_cast<uint32_t>(precedence)}});
      in_.expect(">");
    }
  }

  /// Its names go to a scope that is never settled, so they need not mean anything.
  void skip_merged() {
    Scope own;
    Rule ignored;
    in_.name("the name of a rule");
    body(ignored, own, nullptr);
  }

  void add_rule(RuleKind kind, const Place& name) {
    charge_.add(2 * sizeof(Rule) + kBytesPerTreeNode + name.length);
    scope_.rules.define(name);
    Rule& rule = rules_.emplace_back(Rule{
        .name = std::string(written_at(name)),
        .kind = kind,
        .lexical = kind == RuleKind::Token || kind == RuleKind::Layout,
        .place = name,
    });
    rule.parameter_count = static_cast<uint32_t>(parameters(rule, scope_).size());
    if (in_.take("[")) {
      flag(rule);
      while (in_.take(",")) flag(rule);
      in_.expect("]");
    }
    if (kind != RuleKind::Abstract) body(rule, scope_, &meter_);
    settle_values(rule);
  }

  void flag(Rule& rule) {
    if (in_.take_word("lexical")) {
      rule.lexical = true;
    } else if (in_.take_word("competes")) {
      rule.competes = true;
    } else if (in_.take_word("label")) {
      rule.label = written_at(in_.name("a label"));
    } else if (in_.take_word("extension")) {
      rule.extension = ExtensionId(scope_.extensions.use(in_.name("the name of an extension")));
    } else {
      in_.unexpected("`lexical`, `competes`, `label` or `extension`");
    }
  }

  std::vector<ValueId> parameters(Rule& rule, Scope& scope) {
    std::vector<ValueId> values;
    while (in_.take(values.empty() ? "(" : ",")) {
      const Place name = in_.value_name();
      charge_.add(sizeof(std::string) + name.length);
      values.emplace_back(scope.values.define(name));
      rule.values.emplace_back(written_at(name));
    }
    if (!values.empty()) in_.expect(")");
    return values;
  }

  /// Only instructions that will run are given to a `meter`.
  void body(Rule& rule, Scope& scope, CodeMeter* meter) {
    in_.expect(":");
    in_.expect("{");
    Charge growth(meter_.budget());
    for (in_.end_line(); !in_.take("}");) {
      growth.add(sizeof(Block));
      const Place start = in_.here();
      const std::string wanted = fmt::format("`#{}`", rule.blocks.size());
      if (!in_.at("#")) in_.unexpected(wanted + " or `}`");
      if (read_block_number(in_) != rule.blocks.size()) {
        in_.fail(in_.since(start), "blocks are numbered in order, so this one is " + wanted);
      }
      rule.blocks.push_back(block(rule, scope, meter));
    }
    rule.blocks.shrink_to_fit();
  }

  Block block(Rule& rule, Scope& scope, CodeMeter* meter) {
    Block block = {parameters(rule, scope)};
    in_.expect(":");
    for (in_.skip_empty_lines();;) {
      if (in_.at("#") || in_.at("}")) in_.unexpected("a control instruction to end the block");
      if (in_.at("%")) rule.values.emplace_back(written_at(TextCursor(in_).value_name()));
      Instr instr = read_instr(in_, scope, module_.bytes);
      in_.end_line();
      meter != nullptr ? meter->count(instr, instr.place) : charge_.add(footprint(instr));
      if (instr.result.valid()) charge_.add(sizeof(Instr) + 2 * kBytesPerTreeNode);
      if (is_control(instr.op)) {
        block.control = std::move(instr);
        return block;
      }
      block.statements.push_back(std::move(instr));
    }
  }

  void settle_values(Rule& rule) {
    const std::vector<uint32_t> values = std::exchange(scope_.values, {}).settle("value", in_);
    for (Block& block : rule.blocks) {
      for (ValueId& parameter : block.parameters) settle(parameter, values);
      for_each_instr(block, [&](Instr& instr) {
        settle(instr.result, values);
        for (Operand& operand : instr.operands) settle(operand.value, values);
      });
    }
  }

  void link() {
    const std::vector<uint32_t> rules = scope_.rules.settle("rule", in_);
    const std::vector<uint32_t> extensions = scope_.extensions.settle("extension", in_);
    settle(module_.start, rules);
    settle(module_.layout, rules);
    for (auto& [member, membership] : table_) {
      settle(membership.abstract, rules);
      rules_[rules[member]].part_of.push_back(membership);
    }
    for (Rule& rule : rules_) {
      settle(rule.extension, extensions);
      for (Block& block : rule.blocks) {
        for_each_instr(block, [&](Instr& instr) {
          settle(instr.extension, extensions);
          for (Callee& callee : instr.callees) settle(callee.rule, rules);
        });
      }
      module_.rules.push_back(std::make_shared<const Rule>(std::move(rule)));
    }
  }

  TextCursor in_;
  CodeMeter meter_;
  Charge charge_;
  Module module_;
  Scope scope_;
  std::vector<Rule> rules_;
  std::vector<Entry> table_;
};

std::nullopt_t refuse(Diagnostic error, bool limit, Diagnostics& diagnostics) {
  error.limit = limit;
  diagnostics.push_back(std::move(error));
  return std::nullopt;
}

}  // namespace

bool is_mir_file(std::string_view path) {
  return grammar::folded(path.substr(std::min(path.rfind('.'), path.size()))) == ".mir";
}

std::optional<Module> read_text(const std::string& name, std::string_view bytes,
                                Diagnostics& diagnostics, Budget& budget) {
  if (bytes.size() > kMaxMirBytes) {
    const auto message = fmt::format("the MIR is larger than the limit of {} bytes", kMaxMirBytes);
    return refuse(error_in(name, message), true, diagnostics);
  }
  Charge charge(budget);
  charge.add(2 * bytes.size());  // They are held, and copied.
  std::string storage;
  const std::optional<std::string_view> text =
      decode_source(name, bytes, storage, diagnostics, &charge);
  if (!text) return std::nullopt;
  const auto source = std::make_shared<const Source>(Source{name, std::string(*text)});
  grammar::Reporter reporter(diagnostics);
  try {
    Module module = ModuleReader(source, reporter, budget).read();
    charge.add(footprint(module) - text->size());
    Diagnostics faults = verify(module, budget);
    if (faults.empty() && check(module, diagnostics, budget)) return module;
    std::ranges::move(faults, std::back_inserter(diagnostics));
    return std::nullopt;
  } catch (const grammar::Refused&) {
    return std::nullopt;
  }
}

std::optional<Module> read_file(const std::string& path, const grammar::FileReader& reader,
                                Diagnostics& diagnostics, Budget& budget) {
  const FileContents file = reader ? reader(path) : sevm::read_file(path, kMaxMirBytes, &budget);
  if (file.ok()) return read_text(path, file.bytes, diagnostics, budget);
  return refuse(error_in(path, "cannot read the grammar: " + file.error), file.too_large,
                diagnostics);
}

}  // namespace sevm::mir
