// A parse to walk, and actions whose environment is a number.
#pragma once

#include <functional>

#include "forest/walk.h"
#include "vm/fixture.h"

namespace sevm::test {

using forest::Event;
using forest::Verdict;

inline uintptr_t number(forest::Environment word) { return reinterpret_cast<uintptr_t>(word); }
inline forest::Environment word(uintptr_t number) {
  return reinterpret_cast<forest::Environment>(number);  // NOLINT(performance-no-int-to-ptr)
}

enum class Moment : uint8_t { Enter, Filter, Exit };
using Action = std::function<Verdict(Moment, const Event&, uintptr_t&)>;

class Counted final : public forest::Actions {
 public:
  explicit Counted(Action action) : action_(std::move(action)) {}

  Verdict enter(const Event& node, forest::Environment& environment) override {
    return call(Moment::Enter, node, environment);
  }
  Verdict filter(const Event& node, forest::Environment environment) override {
    return call(Moment::Filter, node, environment);
  }
  Verdict exit(const Event& node, forest::Environment& environment) override {
    return call(Moment::Exit, node, environment);
  }

  size_t events = 0;

 private:
  Verdict call(Moment moment, const Event& node, forest::Environment& environment) {
    ++events;
    uintptr_t state = number(environment);
    const Verdict verdict = action_(moment, node, state);
    environment = word(state);
    return verdict;
  }

  Action action_;
};

inline Verdict keep_all(Moment /*moment*/, const Event& /*node*/, uintptr_t& /*state*/) {
  return Verdict::Keep;
}

class Walkable {
 public:
  Walkable(std::shared_ptr<const api::Grammar> grammar, std::string input,
           const api::ParseOptions& options = {api::EngineKind::Interp})
      : input_(std::move(input)), parser(std::move(grammar), options) {
    if (parser.parse(input_, "input") != api::Status::Ok) {
      throw std::runtime_error(render(parser.diagnostic()));
    }
  }
  Walkable(const std::string& grammar, std::string input)
      : Walkable(Parsed::compile(grammar), std::move(input)) {}

  forest::Walked walk(Action action) {
    Counted actions(std::move(action));
    const forest::Walked walked = forest::walk(parser.result(), actions, nullptr);
    events = actions.events;
    return walked;
  }

  std::string rule(const Event& node) const {
    return node.rule.valid() ? (*parser.result().module)[node.rule].name : "";
  }
  std::string count() const { return printed_count(parser); }
  std::string sexp() const { return printed_tree(parser, forest::TreeFormat::Sexp); }

 private:
  std::string input_;

 public:
  api::Parser parser;
  size_t events = 0;  ///< Of the last walk.
};

}  // namespace sevm::test
