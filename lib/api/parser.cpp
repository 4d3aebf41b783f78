#include "api/parser.h"

#include <algorithm>
#include <chrono>

#include "api/engines.h"
#include "api/extension_compiler.h"
#include "api/input_limit.h"
#include "api/jit_module.h"
#include "runtime/rejection.h"

namespace sevm::api {
namespace {

/// What inputs have added to a parser's tables is dropped once it is this much.
constexpr size_t kMostVersionsKept = runtime::kMaxVersions / 16;
constexpr size_t kMostSymbolsKept = 1 << 16;

class Stopwatch {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace

class Parser::Impl {
 public:
  Impl(std::shared_ptr<const Grammar> grammar, const ParseOptions& options)
      : grammar_(std::move(grammar)), options_(options) {}

  Status parse(std::string_view input, std::string_view name) {
    statistics_.bytes += input.size();
    try {
      return parse_within_limits(input, name);
    } catch (const LimitReached& limit) {
      return fail(status_of(limit), name, limit.what());
    } catch (const std::bad_alloc&) {
      return fail(Status::Limit, name, kOutOfMemory);
    } catch (const JitUnavailable& error) {
      return fail(Status::Unsupported, name, error.what());
    } catch (const runtime::CannotRun& refusal) {
      discard();
      diagnostic_ = refusal.diagnostic();
      return Status::Unsupported;
    }
  }

  const Diagnostic& diagnostic() const { return diagnostic_; }
  const forest::Parse& result() const { return result_; }
  Budget& budget() { return budget_; }
  const Limits& limits() const { return options_.limits; }
  void observe(runtime::Trace trace, runtime::Profile* profile) {
    trace_ = std::move(trace);
    profile_ = profile;
  }

  Statistics statistics() const {
    Statistics total = statistics_;
    if (workspace_) workspace_->engine->count(total.counters);
    return total;
  }

 private:
  /// All that an exception can leave half built.
  struct Workspace {
    runtime::Session session;
    std::unique_ptr<runtime::Engine> engine;
    bool in_use = false;  ///< An exception leaves this set.

    Workspace(const Grammar& grammar, Budget& budget)
        : session(grammar.program(), grammar.options(), extension_compiler(grammar.options()),
                  budget) {}

    Position skip_layout(Position at) {
      if (std::exchange(in_use, true)) {
        throw LimitReached(LimitReached::Kind::Size, "an earlier reading was cut short");
      }
      at = session.scanner.skip_layout(at);
      in_use = false;
      return at;
    }
  };

  void prepare() {
    if (workspace_ &&
        (workspace_->in_use || workspace_->session.versions.size() > kMostVersionsKept ||
         workspace_->session.forest.symbols().interned() > kMostSymbolsKept)) {
      discard();
    }
    if (workspace_) return;
    auto fresh = std::make_unique<Workspace>(*grammar_, budget_);
    runtime::Session& session = fresh->session;
    fresh->engine = make_engine(*grammar_, options_, session);
    result_ = {.forest = &session.forest,
               .skip_layout = [this](Position at) { return workspace_->skip_layout(at); }};
    workspace_ = std::move(fresh);
  }

  void discard() {
    if (workspace_) workspace_->engine->count(statistics_.counters);
    workspace_.reset();
    result_ = {};
  }

  Status parse_within_limits(std::string_view input, std::string_view name) {
    budget_.poll();
    if (input.size() > kMaxInputBytes) {
      throw LimitReached(LimitReached::Kind::Size, kInputTooLarge);
    }
    const Stopwatch preparing;
    prepare();
    workspace_->in_use = true;
    runtime::Session& session = workspace_->session;
    session.start(input, !options_.recognize);
    workspace_->engine->prepare();
    statistics_.compile_seconds += preparing.seconds();

    session.trace = trace_;
    session.profile = profile_;
    if (profile_ != nullptr) *profile_ = {std::vector<uint32_t>(input.size() + 1)};
    const Stopwatch parsing;
    const bool accepted = workspace_->engine->run();
    statistics_.parse_seconds += parsing.seconds();
    count_memory();
    session.trace = nullptr;  // The runs that explain a rejection are not part of the parse.
    session.profile = nullptr;
    if (!accepted) diagnostic_ = runtime::diagnose(session, *workspace_->engine, name);
    workspace_->in_use = false;
    if (!accepted) return Status::Rejected;
    result_.module = &session.program().module();
    result_.input = input;
    return Status::Ok;
  }

  void count_memory() {
    statistics_.peak_bytes = std::max<uint64_t>(statistics_.peak_bytes, budget_.peak());
    statistics_.forest_bytes +=
        options_.recognize ? 0 : workspace_->session.forest.size() * sizeof(uint32_t);
  }

  Status fail(Status status, std::string_view name, std::string_view message) {
    discard();
    diagnostic_ = {.limit = status == Status::Limit,
                   .file = std::string(name),
                   .message = std::string(message)};
    return status;
  }

  std::shared_ptr<const Grammar> grammar_;
  ParseOptions options_;
  Budget budget_;
  std::unique_ptr<Workspace> workspace_;
  forest::Parse result_;
  Diagnostic diagnostic_;
  Statistics statistics_;
  runtime::Trace trace_;
  runtime::Profile* profile_ = nullptr;
};

Parser::Parser(std::shared_ptr<const Grammar> grammar, const ParseOptions& options)
    : impl_(std::make_unique<Impl>(std::move(grammar), options)) {}

Parser::~Parser() = default;

Status Parser::parse(std::string_view input, std::string_view name) {
  budget().start(impl_->limits());
  return parse_started(input, name);
}

Status Parser::parse_started(std::string_view input, std::string_view name) {
  return impl_->parse(input, name);
}
const Diagnostic& Parser::diagnostic() const { return impl_->diagnostic(); }
const forest::Parse& Parser::result() const { return impl_->result(); }
void Parser::observe(runtime::Trace trace, runtime::Profile* profile) {
  impl_->observe(std::move(trace), profile);
}
Budget& Parser::budget() { return impl_->budget(); }
Statistics Parser::statistics() const { return impl_->statistics(); }

}  // namespace sevm::api
