#include "api/engines.h"

#include <algorithm>

#include "api/native_tier.h"
#include "backends/elr/engine.h"
#include "backends/gll/engine.h"
#include "backends/peg/engine.h"
#include "backends/sgtdbf/engine.h"
#include "vm/machine.h"

namespace sevm::api {
namespace {

using Made = std::unique_ptr<runtime::Engine>;

Made make_vm(const Grammar& grammar, const ParseOptions& options, runtime::Session& session) {
  std::unique_ptr<NativeSource> code;
  if (options.engine != EngineKind::Interp) {
    code = std::make_unique<NativeSource>(grammar.native(), !options.recognize,
                                          options.engine == EngineKind::Jit, session.budget);
  }
  return std::make_unique<vm::Machine>(session, std::move(code));
}

template <class Backend>
Made make(const Grammar& /*grammar*/, const ParseOptions& /*options*/, runtime::Session& session) {
  return std::make_unique<Backend>(session);
}

Made make_elr(const Grammar& /*grammar*/, const ParseOptions& options, runtime::Session& session) {
  return std::make_unique<elr::Engine>(session, options.tabular);
}

Made make_peg(const Grammar& /*grammar*/, const ParseOptions& options, runtime::Session& session) {
  return std::make_unique<peg::Engine>(session, options.memo);
}

struct Row {
  EngineKind kind;
  std::string_view name;
  Made (*make)(const Grammar& grammar, const ParseOptions& options, runtime::Session& session);
};

constexpr Row kEngines[] = {
    {EngineKind::Auto, "auto", make_vm},
    {EngineKind::Interp, "interp", make_vm},
    {EngineKind::Jit, "jit", make_vm},
    {EngineKind::Gll, "gll", make<gll::Engine>},
    {EngineKind::Sgtdbf, "sgtdbf", make<sgtdbf::Engine>},
    {EngineKind::Elr, "elr", make_elr},
    {EngineKind::Peg, "peg", make_peg},
};

}  // namespace

std::string_view name_of(EngineKind engine) {
  const Row* row = std::ranges::find(kEngines, engine, &Row::kind);
  return row == std::end(kEngines) ? std::string_view() : row->name;
}

std::optional<EngineKind> engine_named(std::string_view name) {
  const Row* row = std::ranges::find(kEngines, name, &Row::name);
  return row == std::end(kEngines) ? std::nullopt : std::optional(row->kind);
}

std::string engine_names() {
  std::string names;
  for (const Row& row : kEngines) {
    if (!names.empty()) names += &row + 1 == std::end(kEngines) ? " or " : ", ";
    names += row.name;
  }
  return names;
}

Made make_engine(const Grammar& grammar, const ParseOptions& options, runtime::Session& session) {
  return std::ranges::find(kEngines, options.engine, &Row::kind)->make(grammar, options, session);
}

std::string lowered_text(const Grammar& grammar, const ParseOptions& options, mir::RuleId rule) {
  Budget budget(options.limits);
  runtime::Session session(grammar.program(), grammar.options(), {}, budget);
  return make_engine(grammar, options, session)->lowered(rule);
}

}  // namespace sevm::api
