#include "grammar/sevm_reader.h"

#include <fmt/core.h>

#include <utility>

#include "grammar/expression_reader.h"
#include "grammar/lexer.h"
#include "grammar/terminal_reader.h"

namespace sevm::grammar {
namespace {

class SevmReader {
 public:
  SevmReader(const Source& source, const Importer& import, Grammar& grammar, Reporter& reporter,
             Charge& charge)
      : lexer_(source, reporter),
        import_(import),
        grammar_(grammar),
        reporter_(reporter),
        charge_(charge) {}

  /// Up to the end of the file, or of the extension.
  void items() {
    while (!at_end_of_items() && !reporter_.full()) {
      const Lexer start = lexer_;
      try {
        item();
      } catch (const SyntaxError&) {
        recover(start);
      }
    }
  }

  /// The whole source, as the items of an extension.
  void items_of(const Name& extension) {
    grammar_.extensions.push_back(extension);
    extension_ = extension.text;
    items();
    if (lexer_.at("}")) reporter_.error(lexer_.current().place, "`}` closes nothing", "remove it");
  }

 private:
  bool at_end_of_items() const {
    return lexer_.at(Lexeme::Kind::End) || (!extension_.empty() && lexer_.at("}"));
  }

  /// Skips the item that began at `start`, counting its braces, to beyond the error.
  void recover(const Lexer& start) {
    const uint32_t error = lexer_.current().place.offset;
    lexer_ = start;
    for (int braces = 0; !lexer_.at(Lexeme::Kind::End);) {
      const std::string_view skipped = lexer_.take().text;
      if (skipped == "{") ++braces;
      if (skipped == "}") --braces;
      if (lexer_.current().place.offset < error) continue;
      if (lexer_.at_item()) return;
      const bool bare_definition = (skipped == ";" || skipped == "}") && lexer_.peek().text == "=";
      if (braces <= 0 && (at_end_of_items() || bare_definition)) return;
    }
  }

  void item() {
    const Place first = lexer_.current().place;
    if (lexer_.at("#") && lexer_.peek().text == "!") {
      bytes_attribute();
    } else if (lexer_.accept("layout")) {
      layout();
    } else if (lexer_.accept("longest_match")) {
      longest_match();
    } else if (lexer_.accept("import")) {
      import();
    } else if (lexer_.accept("extension")) {
      extension(first);
      return;
    } else {
      rule();
      return;
    }
    if (!extension_.empty()) misplaced(first);
  }

  void misplaced(const Place& item) {
    reporter_.error(item, "an extension holds only rules, tokens and abstract rules",
                    "move it out of the extension");
  }

  void semicolon() {
    if (lexer_.accept(";")) return;
    if (!lexer_.at_item() && !at_end_of_items()) lexer_.fail("`;`");
    reporter_.error(lexer_.gap(), "missing `;`", "add `;` here");
  }

  void bytes_attribute() {
    for (const std::string_view part : {"#", "!", "[", "bytes", "]"}) {
      lexer_.expect(part, "the only attribute of a grammar is `#![bytes]`");
    }
    grammar_.bytes = true;
  }

  void layout() {
    lexer_.expect("=", "write `layout = E;`");
    const std::vector<Name> no_parameters;
    grammar_.layouts.push_back(ExpressionReader(lexer_, no_parameters, charge_).read_terminated());
  }

  void longest_match() {
    grammar_.longest_match = true;
    if (!lexer_.at(";") && !lexer_.at_item()) names(grammar_.competitors, "the name of a token");
    semicolon();
  }

  void import() {
    if (!lexer_.at(Lexeme::Kind::String) || lexer_.current().text[0] != '"') {
      lexer_.fail("a path in double quotes", R"(write `import "file.sevm";`)");
    }
    const Expr path = read_terminal(lexer_.take(), reporter_, charge_);
    semicolon();
    if (extension_.empty()) import_({path.text, path.place});
  }

  void extension(const Place& first) {
    if (!extension_.empty()) {
      misplaced(first);
      throw SyntaxError();
    }
    const Name name = lexer_.expect_name("the name of the extension");
    lexer_.expect("{");
    grammar_.extensions.push_back(name);
    extension_ = name.text;
    items();
    extension_.clear();
    // After an error, the brace may have been skipped.
    if (!lexer_.accept("}") && !reporter_.failed()) {
      reporter_.error(name.place, fmt::format("extension `{}` is never closed", name.text),
                      "add `}` after its last item");
    }
  }

  void rule() {
    Rule rule = {.extension = extension_};
    while (lexer_.at("#")) rule.part_of.push_back(part_of());
    rule.kind = keyword(!rule.part_of.empty());
    rule.name = lexer_.expect_name("a name");
    if (lexer_.accept("(")) {
      if (!lexer_.at(")")) names(rule.parameters, "the name of a parameter");
      lexer_.expect(")");
    }
    if (rule.kind == Rule::Kind::Abstract) {
      abstract_body(rule);
    } else {
      body(rule);
    }
    charge_.add(sizeof(Rule) + rule.name.text.size() + extension_.size());
    grammar_.rules.push_back(std::move(rule));
  }

  PartOf part_of() {
    const std::string help = "membership is written `#[part_of(a, 10)]`";
    lexer_.take();
    lexer_.expect("[", "a comment starts with `//`");
    lexer_.expect("part_of", help);
    lexer_.expect("(", help);
    PartOf part = {lexer_.expect_name("the name of an abstract rule")};
    lexer_.expect(",", help);
    part.precedence = lexer_.expect_precedence();
    lexer_.expect(")", help);
    lexer_.expect("]", help);
    return part;
  }

  Rule::Kind keyword(bool after_attribute) {
    if (lexer_.accept("rule")) return Rule::Kind::Rule;
    if (lexer_.accept("token")) return Rule::Kind::Token;
    if (lexer_.accept("rule_dyn")) return Rule::Kind::Abstract;
    if (after_attribute) lexer_.fail("`rule` or `token` after `#[part_of]`");
    if (!lexer_.at(Lexeme::Kind::Name)) lexer_.fail("an item", "remove it");
    const std::string_view word = lexer_.current().text;
    lexer_.fail("an item", did_you_mean(word,
                                        {"rule", "token", "rule_dyn", "layout", "longest_match",
                                         "import", "extension"},
                                        fmt::format("a rule is written `rule {} = E;`", word)));
  }

  void body(Rule& rule) {
    ExpressionReader reader(lexer_, rule.parameters, charge_);
    if (lexer_.at("{")) {
      rule.body = reader.read_block();
    } else if (lexer_.accept("=")) {
      rule.body = reader.read_terminated();
    } else {
      lexer_.fail("`=` or `{`", fmt::format("write `{} = E;`", rule.name.text));
    }
  }

  void abstract_body(const Rule& rule) {
    if (!rule.parameters.empty()) {
      reporter_.error(rule.parameters[0].place, "an abstract rule has no parameters",
                      "remove them");
    }
    if (lexer_.at("=") || lexer_.at("{")) {
      lexer_.fail_at(lexer_.current().place, "an abstract rule has no body",
                     fmt::format("give it members with `#[part_of({}, 0)]`", rule.name.text));
    }
    semicolon();
  }

  void names(std::vector<Name>& list, std::string_view what) {
    while (true) {
      list.push_back(lexer_.expect_name(what));
      charge_.add(sizeof(Name));
      if (lexer_.accept(",")) continue;
      if (!lexer_.at(Lexeme::Kind::Name) || lexer_.at_item()) return;
      reporter_.error(lexer_.gap(), "missing `,`", "names are separated by `,`");
    }
  }

  Lexer lexer_;
  const Importer& import_;
  Grammar& grammar_;
  Reporter& reporter_;
  Charge& charge_;
  std::string extension_;  // The one being read, if any.
};

}  // namespace

void read_sevm(const Source& source, const Importer& import, Grammar& grammar, Reporter& reporter,
               Charge& charge) {
  SevmReader(source, import, grammar, reporter, charge).items();
}

void read_extension(const Source& source, Grammar& grammar, Reporter& reporter, Charge& charge) {
  const Importer none;  // An import within an extension is an error, and reads nothing.
  SevmReader(source, none, grammar, reporter, charge)
      .items_of({std::string(kTextExtension), {&source}});
}

}  // namespace sevm::grammar
