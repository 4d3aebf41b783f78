// The stack path as code: each chain of steps becomes one function, with its pushes and its nodes
// written in place. It does what StackPath::take does for the same steps.
#include <algorithm>

#include "jit/emitter.h"

namespace sevm::jit {
namespace {

using llvm::Value;
using vm::Action;
using vm::Chain;
using vm::Registers;
using vm::StackEntry;

class ChainEmitter {
 public:
  ChainEmitter(Emitter& emitter, llvm::Function* function)
      : e_(emitter), plan_(emitter.plan()), task_(emitter.begin(function)) {}

  void emit(const Chain& chain, const std::vector<llvm::Function*>& scanners) {
    check_room(chain);
    for (const Chain::Link& link : chain.links) emit(link);
    if (chain.end == Chain::End::Resume) {
      Value* sites = e_.CreateLoad(e_.getPtrTy(), e_.field(task_, offsetof(Registers, site_rows)));
      Value* rows = e_.load(e_.getPtrTy(), sites, widen(entry(offsetof(StackEntry, site))));
      task_.row = e_.load(e_.getPtrTy(), rows, e_.getInt64(chain.target));
    } else {
      task_.row = e_.row(chain.target);
    }
    if (chain.end != Chain::End::Scan) return e_.jump_through(task_.kind, task_);
    task_.kind = task_.position;
    e_.jump(scanners[chain.scanner + (chain.spans ? plan_.modes.size() : 0)], task_);
  }

 private:
  /// One check covers the whole chain, before any of it has had an effect.
  void check_room(const Chain& chain) {
    const auto pushes = [](const Chain::Link& link) { return link.action == Action::Call; };
    const auto appends = [&](const Chain::Link& link) {
      if (link.action == Action::Shift) return forest::SymbolId(link.operand).valid();
      return link.action == Action::Reduce || link.action == Action::ReduceLeaf ||
             (link.action == Action::Return && !plan_.compact_forest);
    };
    llvm::BasicBlock* full = nullptr;
    const auto below = [&](Value* value, size_t limit) {
      if (full == nullptr) full = e_.leaving(task_);
      e_.expect(e_.CreateICmpULT(value, e_.CreateLoad(value->getType(), e_.field(task_, limit))),
                full);
    };
    if (std::ranges::any_of(chain.links, pushes)) below(task_.top, offsetof(Registers, top_limit));
    if (plan_.building && std::ranges::any_of(chain.links, appends)) {
      below(task_.next_word, offsetof(Registers, word_limit));
    }
  }

  void emit(const Chain::Link& link) {
    switch (link.action) {
      case Action::Shift:
        return shift(forest::SymbolId(link.operand));
      case Action::Call:
        return call(link);
      case Action::Reduce:
      case Action::ReduceLeaf:
        if (!plan_.building) return;
        task_.tree = node(link.operand, empty(), entry(offsetof(StackEntry, origin)),
                          task_.position, link.action == Action::Reduce ? task_.tree : empty());
        return;
      case Action::Return:
        return resume_caller();
      default:
        return set_frame(e_.getInt64(link.frame));
    }
  }

  void shift(forest::SymbolId leaf) {
    if (plan_.building && leaf.valid()) {
      Value* prev = task_.tree;
      task_.tree = node(leaf, plan_.compact_forest ? prev : empty(), task_.position,
                        task_.token_end, empty());
      if (!plan_.compact_forest) task_.tree = link(prev, task_.tree);
    }
    task_.position = task_.token_end;
  }

  void call(const Chain::Link& link) {
    Value* ids = e_.CreateLoad(e_.getPtrTy(), e_.field(task_, offsetof(Registers, site_ids)));
    Value* site = e_.load(e_.getInt32Ty(), ids, e_.getInt64(link.operand));
    Value* frame = e_.getInt64(0);
    if (plan_.frames) frame = e_.CreateLoad(e_.getInt64Ty(), frame_field());
    task_.top = e_.CreateConstInBoundsGEP1_64(e_.getInt8Ty(), task_.top, sizeof(StackEntry));
    store(task_.top, offsetof(StackEntry, site), site);
    store(task_.top, offsetof(StackEntry, origin), task_.position);
    store(task_.top, offsetof(StackEntry, tree), task_.tree);
    store(task_.top, offsetof(StackEntry, frame), frame);
    task_.tree = empty();
    set_frame(e_.getInt64(link.frame));
  }

  void resume_caller() {
    if (plan_.building && plan_.compact_forest) {
      store(word(task_.tree), offsetof(forest::Node, prev), entry(offsetof(StackEntry, tree)));
    } else if (plan_.building) {
      task_.tree = link(entry(offsetof(StackEntry, tree)), task_.tree);
    }
    if (plan_.frames) set_frame(widen(entry(offsetof(StackEntry, frame))));
    task_.top = e_.CreateInBoundsGEP(e_.getInt8Ty(), task_.top, e_.getInt64(-sizeof(StackEntry)));
  }

  Value* node(uint32_t symbol, Value* prev, Value* start, Value* end, Value* kids) {
    return append({e_.getInt32(symbol << 1), prev, start, end, kids});
  }
  Value* link(Value* prev, Value* child) { return append({e_.getInt32(1), prev, child}); }

  Value* append(std::initializer_list<Value*> record) {
    Value* ref = task_.next_word;
    Value* address = word(ref);
    size_t words = 0;
    for (Value* value : record) store(address, sizeof(uint32_t) * words++, value);
    task_.next_word = e_.CreateAdd(ref, e_.getInt64(words));
    return ref;
  }

  Value* word(Value* index) {
    if (words_ == nullptr) {
      words_ = e_.CreateLoad(e_.getPtrTy(), e_.field(task_, offsetof(Registers, words)));
    }
    return e_.CreateInBoundsGEP(e_.getInt32Ty(), words_, index);
  }
  Value* entry(size_t offset) {
    return e_.CreateLoad(e_.getInt32Ty(),
                         e_.CreateConstInBoundsGEP1_64(e_.getInt8Ty(), task_.top, offset));
  }
  void store(Value* base, size_t offset, Value* value) {
    e_.CreateStore(e_.CreateTrunc(value, e_.getInt32Ty()),
                   e_.CreateConstInBoundsGEP1_64(e_.getInt8Ty(), base, offset));
  }
  Value* frame_field() { return e_.field(task_, offsetof(Registers, frame)); }
  void set_frame(Value* frame) {
    if (plan_.frames) e_.CreateStore(frame, frame_field());
  }
  Value* widen(Value* value) { return e_.CreateZExt(value, e_.getInt64Ty()); }
  Value* empty() { return e_.getInt64(static_cast<uint32_t>(forest::kEmpty)); }

  Emitter& e_;
  const vm::Plan& plan_;
  Task task_;
  Value* words_ = nullptr;
};

}  // namespace

void emit_chains(Emitter& emitter, const std::vector<llvm::Function*>& scanners) {
  const std::vector<Chain>& chains = emitter.plan().chains;
  for (size_t index = 0; index < chains.size(); ++index) {
    ChainEmitter(emitter, emitter.declare("chain." + llvm::Twine(index)))
        .emit(chains[index], scanners);
  }
}

}  // namespace sevm::jit
