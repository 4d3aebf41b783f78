// Semantic actions through sevm.h: the caller's callbacks, as the actions of a forest's walk.
#include "api/handles.h"
#include "forest/walk.h"

namespace sevm::api {
namespace {

using forest::Environment;
using forest::Event;
using forest::Verdict;

class Callbacks final : public forest::Actions {
 public:
  Callbacks(const sevm_actions& actions, const forest::Parse& parse)
      : actions_(actions), parse_(parse) {}

  Verdict enter(const Event& node, Environment& environment) override {
    return call(actions_.enter, node, &environment);
  }
  Verdict filter(const Event& node, Environment environment) override {
    return call(actions_.filter, node, environment);
  }
  Verdict exit(const Event& node, Environment& environment) override {
    return call(actions_.exit, node, &environment);
  }

  /// Whether a callback returned something that is no verdict.
  bool misbehaved() const { return misbehaved_; }

 private:
  template <class Callback, class Word>
  Verdict call(Callback* callback, const Event& node, Word environment) {
    if (callback == nullptr) return Verdict::Keep;
    const mir::Module& module = *parse_.module;
    const sevm_event event{node.rule.valid() ? module[node.rule].name.c_str() : "",
                           node.label.valid() ? module[node.label].label.c_str() : "",
                           parse_.input.data() + node.start,
                           node.start,
                           node.end,
                           node.outer};
    const sevm_verdict verdict = callback(actions_.context, &event, environment);
    if (verdict == SEVM_KEEP) return Verdict::Keep;
    if (verdict == SEVM_DROP) return Verdict::Drop;
    misbehaved_ = verdict != SEVM_STOP;
    return Verdict::Stop;
  }

  const sevm_actions& actions_;
  const forest::Parse& parse_;
  bool misbehaved_ = false;
};

/// Reports a failure at a node, whose name ends the message.
sevm_status fail_at(sevm_parser& handle, const Event& node, sevm_status status,
                    const std::string& message) {
  const mir::Module& module = *handle.parser.result().module;
  std::string name = "the input";
  if (node.rule.valid() || node.label.valid()) {
    name = "this `" + (node.rule.valid() ? module[node.rule].name : module[node.label].label) + "`";
  }
  handle.diagnostics.assign({diagnostic_at(Severity::Error, handle.name, handle.text, node.start,
                                           node.end - node.start, message + name, handle.bytes)});
  return status;
}

sevm_status walk(sevm_parser& handle, const sevm_actions& actions, const void** environment) {
  const forest::Parse& parse = handle.parser.result();
  Callbacks callbacks(actions, parse);
  const forest::Walked walked =
      forest::walk(parse, callbacks, environment != nullptr ? *environment : nullptr);
  if (walked.verdict == Verdict::Drop) {
    return fail_at(handle, walked.culprit, SEVM_REJECTED, "no reading survives ");
  }
  if (callbacks.misbehaved()) {
    return fail_at(handle, walked.culprit, SEVM_INVALID, "an action gave no verdict on ");
  }
  if (walked.verdict == Verdict::Stop) {
    return fail_at(handle, walked.culprit, SEVM_CANCELLED, "an action stopped the walk at ");
  }
  handle.forget_readings();
  handle.diagnostics.clear();
  give(environment, walked.environment);
  return SEVM_OK;
}

}  // namespace
}  // namespace sevm::api

sevm_status sevm_parser_walk(sevm_parser* parser, const sevm_actions* actions,
                             const void** environment) {
  using sevm::api::read_options;
  if (parser == nullptr) return SEVM_INVALID;
  if (parser->readers != 0) return parser->report(SEVM_INVALID, "a walk is in progress");
  sevm_actions known;
  const sevm_status status = actions != nullptr ? read_options(actions, known) : SEVM_INVALID;
  if (status != SEVM_OK) return parser->report(status, "these actions cannot be used");
  return sevm::api::read_parse(parser, [&](const sevm::forest::Parse& /*parse*/) {
    return sevm::api::walk(*parser, known, environment);
  });
}
