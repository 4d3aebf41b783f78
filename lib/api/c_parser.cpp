// sevm.h: parsers, and what they give apart from the tree and the forest.
#include <algorithm>

#include "api/handles.h"
#include "forest/count.h"
#include "support/encoding.h"

using namespace sevm;
using namespace sevm::api;

static_assert(static_cast<int>(Status::Ok) == SEVM_OK &&
              static_cast<int>(Status::Rejected) == SEVM_REJECTED &&
              static_cast<int>(Status::Invalid) == SEVM_INVALID &&
              static_cast<int>(Status::Limit) == SEVM_LIMIT &&
              static_cast<int>(Status::Unsupported) == SEVM_UNSUPPORTED &&
              static_cast<int>(Status::Cancelled) == SEVM_CANCELLED);
static_assert(static_cast<int>(EngineKind::Auto) == SEVM_ENGINE_AUTO &&
              static_cast<int>(EngineKind::Interp) == SEVM_ENGINE_INTERP &&
              static_cast<int>(EngineKind::Jit) == SEVM_ENGINE_JIT &&
              static_cast<int>(EngineKind::Gll) == SEVM_ENGINE_GLL &&
              static_cast<int>(EngineKind::Sgtdbf) == SEVM_ENGINE_SGTDBF &&
              static_cast<int>(EngineKind::Elr) == SEVM_ENGINE_ELR &&
              static_cast<int>(EngineKind::Peg) == SEVM_ENGINE_PEG);
static_assert(static_cast<int>(sevm::runtime::Tabular::Elr) == SEVM_TABULAR_ELR &&
              static_cast<int>(sevm::runtime::Tabular::Lc) == SEVM_TABULAR_LC &&
              static_cast<int>(sevm::runtime::Tabular::Plr) == SEVM_TABULAR_PLR &&
              static_cast<int>(sevm::runtime::Tabular::Cp) == SEVM_TABULAR_CP);

namespace {

/// Ends the life of what the last parse gave. Its memory is kept for the next, unless that failed
/// for want of memory or might do so.
void forget(sevm_parser& handle) {
  handle.text = {};
  std::string().swap(handle.decoded);
  handle.decoded_charge.reset();
  handle.diagnostics.clear();
  handle.lines.clear();
  handle.forget_readings();
  const Budget& budget = handle.parser.budget();
  if (handle.status != SEVM_LIMIT && budget.used() < budget.available()) return;
  handle.lines.release();
  handle.tree.picked.reset();
  handle.forest.nodes.release();
  handle.forest.children.release();
}

/// A wrong encoding explains a rejection better than any note on the text that it gave.
sevm_status reject(sevm_parser& handle, std::string_view input, Diagnostic error) {
  const std::string doubt = handle.bytes ? "" : doubt_about(input, handle.encoding);
  if (!doubt.empty()) {
    error.notes = {doubt};
    error.help = "name that encoding instead";
  }
  handle.diagnostics.assign({std::move(error)});
  return SEVM_REJECTED;
}

sevm_status decode_and_parse(sevm_parser& handle, std::string_view input) {
  Budget& budget = handle.parser.budget();
  budget.start(handle.options.limits);
  Diagnostics errors;
  const std::optional<std::string_view> text =
      handle.bytes ? input
                   : decode(handle.name, input, handle.encoding, handle.decoded, errors,
                            &handle.decoded_charge.emplace(budget));
  if (!text) return reject(handle, input, std::move(errors.front()));
  handle.text = *text;
  const Status status = handle.parser.parse_started(*text, handle.name);
  if (status == Status::Rejected) return reject(handle, input, handle.parser.diagnostic());
  if (status != Status::Ok) handle.diagnostics.assign({handle.parser.diagnostic()});
  return static_cast<sevm_status>(status);
}

}  // namespace

sevm_parser::sevm_parser(const sevm_grammar& grammar, const ParseOptions& options,
                         std::string encoding)
    : options(options),
      encoding(std::move(encoding)),
      bytes(grammar.grammar->module().bytes),
      parser(grammar.grammar, options),
      lines(parser.budget(), bytes),
      forest(parser.budget()) {}

void sevm_parser::forget_readings() {
  count.clear();
  tree.nodes = {};
  ambiguities.clear();
  forest.nodes.clear();
}

sevm_status sevm_parser::report(sevm_status failure, const char* message) noexcept {
  diagnostics.clear();
  guard([&] {
    diagnostics.assign({error_in(name, message)});
    return SEVM_OK;
  });
  return failure;
}

sevm_status sevm_parser_new(const sevm_grammar* grammar, const sevm_parser_options* options,
                            sevm_parser** parser) {
  give(parser, nullptr);
  if (grammar == nullptr || parser == nullptr) return SEVM_INVALID;
  sevm_parser_options plain;
  if (const sevm_status status = read_options(options, plain); status != SEVM_OK) return status;
  const std::optional<Limits> limits = limits_in(plain);
  if (!limits || plain.engine < 0 || plain.tabular < 0) return SEVM_INVALID;
  const auto engine = static_cast<EngineKind>(plain.engine);
  if (name_of(engine).empty() || plain.tabular > SEVM_TABULAR_CP) return SEVM_UNSUPPORTED;
  return guard([&] {
    std::string encoding(or_empty(plain.encoding));
    if (!encoding.empty() && !is_known_encoding(encoding)) return SEVM_INVALID;
    const ParseOptions chosen{engine, plain.recognize != 0, *limits,
                              static_cast<sevm::runtime::Tabular>(plain.tabular),
                              plain.no_memo == 0};
    *parser = new sevm_parser(*grammar, chosen, std::move(encoding));
    return SEVM_OK;
  });
}

void sevm_parser_delete(sevm_parser* parser) { delete parser; }

sevm_status sevm_parse(sevm_parser* parser, const char* input, size_t length, const char* name) {
  if (parser == nullptr) return SEVM_INVALID;
  if (parser->readers != 0) {
    return parser->report(SEVM_INVALID, "cannot parse while the last parse is being read");
  }
  forget(*parser);
  parser->status = guard(
      [&] {
        parser->name = name != nullptr ? name : "<input>";
        if (input != nullptr) return decode_and_parse(*parser, {input, length});
        return length == 0 ? decode_and_parse(*parser, "")
                           : parser->report(SEVM_INVALID, "the input is null");
      },
      [&](sevm_status failure, const char* message) { return parser->report(failure, message); });
  return *parser->status;
}

const sevm_diagnostics* sevm_parser_diagnostics(const sevm_parser* parser) {
  return parser != nullptr ? &parser->diagnostics : nullptr;
}

void sevm_parser_cancel(sevm_parser* parser) {
  if (parser != nullptr) parser->parser.budget().cancel();
}

void sevm_parser_resume(sevm_parser* parser) {
  if (parser != nullptr) parser->parser.budget().resume();
}

const char* sevm_parser_text(const sevm_parser* parser, size_t* length) {
  const std::string_view text = parser != nullptr ? parser->text : std::string_view();
  give(length, text.size());
  return text.data();
}

sevm_status sevm_parser_locate(sevm_parser* parser, uint32_t offset, uint32_t* line,
                               uint32_t* column) {
  LineColumn at{0, 0};
  const sevm_status status = guard([&] {
    if (parser == nullptr || !parser->status || offset > parser->text.size()) return SEVM_INVALID;
    at = parser->lines.locate(parser->text, offset);
    return SEVM_OK;
  });
  give(line, at.line);
  give(column, at.column);
  return status;
}

const sevm_statistics* sevm_parser_statistics(sevm_parser* parser) {
  if (parser == nullptr) return nullptr;
  sevm_parser::Statistics& kept = parser->statistics;
  const sevm_status status = guard([&] {
    const Statistics& totals = kept.totals = parser->parser.statistics();
    kept.names.clear();
    kept.values.clear();
    for (const auto& [name, value] : totals.counters) {
      kept.names.push_back(name.c_str());
      kept.values.push_back(value);
    }
    kept.view = {.bytes = totals.bytes,
                 .compile_seconds = totals.compile_seconds,
                 .parse_seconds = totals.parse_seconds,
                 .forest_bytes = totals.forest_bytes,
                 .peak_bytes = totals.peak_bytes,
                 .counter_count = kept.names.size(),
                 .counter_names = kept.names.data(),
                 .counter_values = kept.values.data()};
    return SEVM_OK;
  });
  return status == SEVM_OK ? &kept.view : nullptr;
}

sevm_status sevm_parser_count(sevm_parser* parser, const char** count) {
  return read_into(parser, count, [&](const forest::Parse& parse) {
    if (parser->count.empty()) parser->count = forest::count_trees(*parse.forest);
    return parser->count.c_str();
  });
}
