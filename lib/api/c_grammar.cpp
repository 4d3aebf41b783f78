// sevm.h: compiling grammars.
#include <algorithm>

#include "api/handles.h"
#include "api/mir_listing.h"
#include "grammar/limits.h"

namespace sevm::api {
namespace {

Compiled refusal(sevm_status status, std::string message) {
  return {.status = static_cast<Status>(status), .diagnostics = {error_in({}, std::move(message))}};
}

grammar::FileReader reader_for(const sevm_compile_options& options) {
  if (options.importer == nullptr) return {};
  return [options](const std::string& path) -> FileContents {
    const char* bytes = nullptr;
    size_t length = 0;
    const sevm_status status =
        options.importer(options.import_context, path.c_str(), &bytes, &length);
    if (bytes == nullptr && length != 0) return {.error = "the import callback gave no bytes"};
    if (length > grammar::kMaxGrammarBytes) {
      return {.error = "it is larger than the limit on a grammar", .too_large = true};
    }
    std::string given(std::string_view(bytes, length));
    if (status == SEVM_OK) return {.bytes = std::move(given)};
    return {.error = given.empty() ? "the import callback does not have it" : std::move(given)};
  };
}

/// Switches off the optimisations in a list with commas. Returns the first unknown name, if any.
std::optional<std::string_view> disable(std::string_view names, opt::Options& options) {
  while (!names.empty()) {
    const std::string_view name = names.substr(0, names.find(','));
    names.remove_prefix(std::min(name.size() + 1, names.size()));
    const auto* known =
        std::ranges::find(opt::kFeatures, name, [](const auto& each) { return each.first; });
    if (known == opt::kFeatures.end()) return name;
    options = options.without(known->second);
  }
  return std::nullopt;
}

using Compiler = std::function<Compiled(const CompileOptions&)>;

Compiled compile_with(const sevm_compile_options* given, const Compiler& compile) {
  sevm_compile_options plain;
  if (const sevm_status status = read_options(given, plain); status != SEVM_OK) {
    return refusal(status, status == SEVM_INVALID
                               ? "the options do not start from SEVM_COMPILE_OPTIONS_INIT"
                               : "an option is set that needs a later version of sevm");
  }
  const std::optional<Limits> limits = limits_in(plain);
  if (!limits) return refusal(SEVM_INVALID, "the timeout is not a number of seconds");
  CompileOptions options{.start = std::string(or_empty(plain.start)),
                         .limits = *limits,
                         .cache = plain.no_cache == 0,
                         .reader = reader_for(plain)};
  if (plain.unoptimised != 0) options.optimisations = opt::Options::unoptimised();
  if (const auto unknown = disable(or_empty(plain.disable), options.optimisations)) {
    return refusal(SEVM_INVALID, "there is no optimisation named " + quote(*unknown));
  }
  return compile(options);
}

/// Gives the caller all of the result, or if that throws, none of it.
sevm_status hand_over(Compiled compiled, sevm_grammar** grammar, sevm_diagnostics** diagnostics) {
  std::unique_ptr<sevm_diagnostics> list;
  if (diagnostics != nullptr) {
    list = std::make_unique<sevm_diagnostics>();
    list->callers_own = true;
    list->assign(std::move(compiled.diagnostics));
  }
  if (compiled.grammar) *grammar = new sevm_grammar{std::move(compiled.grammar)};
  give(diagnostics, list.release());
  return static_cast<sevm_status>(compiled.status);
}

template <class Compile>
sevm_status compile_for_caller(const sevm_compile_options* options, sevm_grammar** grammar,
                               sevm_diagnostics** diagnostics, const Compile& compile) {
  give(grammar, nullptr);
  give(diagnostics, nullptr);
  const auto refuse = [&](sevm_status status, const char* message) {
    guard([&] { return hand_over(refusal(status, message), grammar, diagnostics); });
    return status;
  };
  if (grammar == nullptr) return refuse(SEVM_INVALID, "the place for the grammar is null");
  return guard([&] { return hand_over(compile_with(options, compile), grammar, diagnostics); },
               refuse);
}

}  // namespace
}  // namespace sevm::api

using namespace sevm::api;

sevm_status sevm_compile_file(const char* path, const sevm_compile_options* options,
                              sevm_grammar** grammar, sevm_diagnostics** diagnostics) {
  return compile_for_caller(options, grammar, diagnostics, [&](const CompileOptions& chosen) {
    if (path == nullptr) return refusal(SEVM_INVALID, "the path of the grammar is null");
    return Grammar::from_file(path, chosen);
  });
}

sevm_status sevm_compile_text(const char* text, size_t length, const char* name,
                              const sevm_compile_options* options, sevm_grammar** grammar,
                              sevm_diagnostics** diagnostics) {
  return compile_for_caller(options, grammar, diagnostics, [&](const CompileOptions& chosen) {
    if (text == nullptr && length != 0) return refusal(SEVM_INVALID, "the grammar's text is null");
    return Grammar::from_text(name != nullptr ? name : "grammar.sevm", {text, length}, chosen);
  });
}

void sevm_grammar_delete(sevm_grammar* grammar) { delete grammar; }

sevm_status sevm_grammar_mir(const sevm_grammar* grammar, const char* rule, char** text) {
  give(text, nullptr);
  if (grammar == nullptr || text == nullptr) return SEVM_INVALID;
  return guard([&] {
    const MirView view = {.rule = grammar->grammar->module().find(or_empty(rule))};
    if (!or_empty(rule).empty() && !view.rule.valid()) return SEVM_INVALID;
    const std::string mir = list_mir(*grammar->grammar, view);
    *text = new char[mir.size() + 1];
    std::copy_n(mir.c_str(), mir.size() + 1, *text);
    return SEVM_OK;
  });
}

void sevm_string_delete(char* text) { delete[] text; }
