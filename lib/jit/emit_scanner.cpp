// The scanner as code. A state of the automaton is a switch on one byte, a self-loop is a vector
// loop, and a word is one vector and a hash. A state that is entered from several places is a
// function; any other is written where it is entered.
//
// Whatever is rare, the end of the input included, is left to the table-driven scanner.
#include <llvm/IR/IntrinsicsX86.h>

#include <algorithm>
#include <set>

#include "jit/emitter.h"

namespace sevm::jit {
namespace {

using llvm::BasicBlock;
using llvm::Value;
using vm::ByteSet;
using vm::ScanEdge;

constexpr int kMostInlined = 24;    // States in one function: LLVM is quadratic in its size.
constexpr size_t kShortestRun = 3;  // A loop on fewer different bytes is seldom long.

class ScannerEmitter {
 public:
  explicit ScannerEmitter(Emitter& emitter)
      : e_(emitter), plan_(emitter.plan()), functions_(plan_.scan_states.size()) {
    entrances_.resize(plan_.scan_states.size());
    for (uint32_t index = 0; index < plan_.scan_states.size(); ++index) {
      const auto& edges = plan_.scan_states[index].edges;
      for (const ScanEdge& edge : std::set<ScanEdge>(edges.begin(), edges.end())) {
        if (edge.to == ScanEdge::To::State && edge.target != index) ++entrances_[edge.target];
      }
    }
  }

  std::vector<llvm::Function*> emit() {
    std::vector<llvm::Function*> entries;
    for (size_t mode = 0; mode < plan_.modes.size(); ++mode) {
      entries.push_back(e_.declare("scan." + llvm::Twine(2 * mode)));
      emit_mode(entries.back(), plan_.modes[mode], true);
      emit_mode(e_.declare("scan." + llvm::Twine(2 * mode + 1)), plan_.modes[mode], false);
    }
    for (const vm::Span& span : plan_.spans) {
      entries.push_back(e_.declare("span." + llvm::Twine(entries.size() - plan_.modes.size())));
      Task task = begin(entries.back());
      task.position = task.kind = skip_run(task, task.position, span.bytes);
      e_.jump(entries[span.mode], task);
    }
    while (!unwritten_.empty()) {
      const uint32_t state = unwritten_.back();
      unwritten_.pop_back();
      emit_state(state, begin(functions_[state]));
    }
    return entries;
  }

 private:
  /// What to do for some of the bytes of a switch.
  struct Arm {
    ByteSet bytes;
    std::function<void()> emit;
  };

  Task begin(llvm::Function* function) {
    const Task task = e_.begin(function);
    Task unscanned = task;
    unscanned.kind = e_.getInt64(vm::Registers::kNeedsScan);
    unscanned.token_end = llvm::UndefValue::get(e_.getInt64Ty());
    give_up_ = e_.leaving(unscanned);
    inlined_ = 0;
    limit_ = e_.CreateLoad(e_.getInt64Ty(), e_.field(task, offsetof(vm::Registers, text_limit)));
    return task;
  }

  llvm::Function* function_of(uint32_t state) {
    if (functions_[state] == nullptr) {
      functions_[state] = e_.declare("state." + llvm::Twine(state));
      unwritten_.push_back(state);
    }
    return functions_[state];
  }

  /// The second entry of a mode is for a byte that might have started layout, and did not.
  void emit_mode(llvm::Function* function, const vm::ScanMode& mode, bool skips_layout) {
    Task task = begin(function);
    if (!plan_.inline_scanner) {
      e_.CreateBr(give_up_);
      return;
    }
    Value* byte = skips_layout && plan_.blanks[' '] ? byte_after_space(task) : next_byte(task);
    task.token_end = task.kind;
    std::vector<Arm> arms;
    ByteSet rest = ~ByteSet();
    const auto add = [&](const ByteSet& bytes, std::function<void()> emit) {
      if ((bytes & rest).any()) arms.push_back({bytes & rest, std::move(emit)});
      rest &= ~bytes;
    };
    if (skips_layout) {
      add(plan_.blanks, [&] {
        Task after = task;
        after.kind = skip_run(task, plus(task.kind, 1), plan_.blanks);
        e_.jump(function, after);
      });
      add(plan_.layout_leads, [&] { e_.jump(function_of(plan_.layout), task); });
    } else {
      add(~plan_.layout_leads, [&] { e_.CreateBr(give_up_); });
    }
    if (mode.words)
      add(plan_.words[*mode.words].first, [&] { emit_word(plan_.words[*mode.words], task); });
    for (const auto& [edge, bytes] : by_edge(mode.start)) {
      add(bytes, [&, edge = edge] { emit_edge(edge, false, task, skips_layout); });
    }
    emit_switch(byte, arms);
  }

  std::map<ScanEdge, ByteSet> by_edge(uint32_t state) const {
    std::map<ScanEdge, ByteSet> edges;
    for (unsigned byte = 0; byte < 256; ++byte)
      edges[plan_.scan_states[state].edges[byte]].set(byte);
    return edges;
  }

  void emit_state(uint32_t state, Task task) {
    const std::map<ScanEdge, ByteSet> edges = by_edge(state);
    for (const auto& [edge, bytes] : edges) {
      if (edge.to != ScanEdge::To::State || edge.target != state) continue;
      if (bytes.count() < kShortestRun) continue;
      Value* end = skip_run(task, task.kind, bytes);
      if (edge.accepts) {
        task.token_end =
            e_.CreateSelect(e_.CreateICmpEQ(end, task.kind), task.token_end, plus(end, -1));
      }
      task.kind = end;
      break;
    }
    Value* byte = next_byte(task);
    std::vector<Arm> arms;
    arms.reserve(edges.size());
    for (const auto& [edge, bytes] : edges) {
      arms.push_back({bytes, [&, edge = edge] {
                        const bool loops = edge.to == ScanEdge::To::State && edge.target == state;
                        emit_edge(edge, plan_.scan_states[state].layout, task, !loops);
                      }});
    }
    emit_switch(byte, arms);
  }

  void emit_edge(const ScanEdge& edge, bool layout, Task task, bool may_inline) {
    if (edge.accepts) task.token_end = task.kind;
    if (edge.to == ScanEdge::To::Interpreter) {
      e_.CreateBr(give_up_);
    } else if (edge.to == ScanEdge::To::State) {
      task.kind = plus(task.kind, 1);
      if (entrances_[edge.target] > 1 || !may_inline || ++inlined_ > kMostInlined) {
        return e_.jump(function_of(edge.target), task);
      }
      emit_state(edge.target, task);
    } else if (layout) {
      task.kind = task.token_end;
      e_.jump_through(e_.getInt64(edge.target != 0 ? vm::kRowScan : vm::kRowScanToken), task);
    } else {
      task.kind = e_.getInt64(edge.target);
      e_.jump_through(task.kind, task);
    }
  }

  void emit_switch(Value* byte, const std::vector<Arm>& arms) {
    if (arms.size() == 1) return arms[0].emit();
    const auto commonest =
        std::ranges::max_element(arms, {}, [](const Arm& arm) { return arm.bytes.count(); });
    llvm::SwitchInst* dispatch = e_.CreateSwitch(byte, give_up_);
    for (const Arm& arm : arms) {
      BasicBlock* target = e_.block();
      if (&arm == &*commonest) dispatch->setDefaultDest(target);
      for (unsigned value = 0; value < 256 && &arm != &*commonest; ++value) {
        if (arm.bytes[value]) dispatch->addCase(e_.getInt8(static_cast<uint8_t>(value)), target);
      }
      e_.SetInsertPoint(target);
      arm.emit();
    }
  }

  Value* plus(Value* offset, int64_t bytes) { return e_.CreateAdd(offset, e_.getInt64(bytes)); }
  Value* byte_at(const Task& task, Value* offset) {
    return e_.load(e_.getInt8Ty(), task.text, offset);
  }
  Value* next_byte(const Task& task) {
    e_.expect(e_.CreateICmpULT(task.kind, limit_), give_up_);
    return byte_at(task, task.kind);
  }
  /// One space is too common to pay a branch for, and too rare to assume.
  Value* byte_after_space(Task& task) {
    Value* second = plus(task.kind, 1);
    e_.expect(e_.CreateICmpULT(second, limit_), give_up_);
    Value* pair = e_.CreateZExt(unaligned(e_.getInt16Ty(), task.text, task.kind), e_.getInt64Ty());
    Value* space = e_.CreateZExt(
        e_.CreateICmpEQ(e_.CreateTrunc(pair, e_.getInt8Ty()), e_.getInt8(' ')), e_.getInt64Ty());
    task.kind = e_.CreateAdd(task.kind, space);
    return e_.CreateTrunc(e_.CreateLShr(pair, e_.CreateShl(space, 3)), e_.getInt8Ty());
  }
  Value* is_in(const ByteSet& set, Value* byte) {
    std::vector<uint8_t> members(set.size());
    for (size_t value = 0; value < set.size(); ++value) members[value] = set[value] ? 1 : 0;
    return e_.CreateIsNotNull(
        e_.load(e_.getInt8Ty(), table(members), e_.CreateZExt(byte, e_.getInt64Ty())));
  }
  Value* unaligned(llvm::Type* type, Value* base, Value* offset) {
    return e_.CreateAlignedLoad(type, e_.CreateInBoundsGEP(e_.getInt8Ty(), base, offset),
                                llvm::Align(1));
  }
  llvm::Type* vector_type() {
    return llvm::FixedVectorType::get(e_.getInt8Ty(), e_.vector_bytes());
  }
  Value* bits_of(Value* comparison) {
    return e_.CreateZExt(e_.CreateBitCast(comparison, e_.getIntNTy(e_.vector_bytes())),
                         e_.getInt64Ty());
  }
  Value* lowest_bit(Value* bits) {
    return e_.CreateBinaryIntrinsic(llvm::Intrinsic::cttz, bits, e_.getTrue());
  }

  /// A bit for each of `bytes` that is not an ASCII member of `set`. See runtime::RunSet.
  Value* misses(Value* bytes, const ByteSet& set) {
    std::vector<uint8_t> rows(e_.vector_bytes());
    std::vector<uint8_t> bits(e_.vector_bytes());
    for (unsigned lane = 0; lane < rows.size(); ++lane) {
      bits[lane] = static_cast<uint8_t>(1U << lane % 8);
      for (unsigned high = 0; high < 8; ++high)
        rows[lane] |= set[high * 16 + lane % 16] ? 1U << high : 0;
    }
    const auto shuffle = [&](const std::vector<uint8_t>& table, Value* indices) {
      return e_.CreateIntrinsic(e_.vector_bytes() == 32 ? llvm::Intrinsic::x86_avx2_pshuf_b
                                                        : llvm::Intrinsic::x86_ssse3_pshuf_b_128,
                                {},
                                {llvm::ConstantDataVector::get(e_.getContext(), table), indices});
    };
    Value* hits = e_.CreateAnd(shuffle(rows, bytes), shuffle(bits, e_.CreateLShr(bytes, 4)));
    return bits_of(e_.CreateIsNull(hits));
  }

  /// An offset from `from` on, with only bytes of `set` before it. It may stop short.
  Value* skip_run(const Task& task, Value* from, const ByteSet& set) {
    if (e_.vector_bytes() == 0) return from;
    BasicBlock* before = e_.GetInsertBlock();
    BasicBlock* loop = e_.block();
    BasicBlock* found = e_.block();
    BasicBlock* done = e_.block();
    e_.CreateBr(loop);
    e_.SetInsertPoint(loop);
    llvm::PHINode* at = e_.CreatePHI(e_.getInt64Ty(), 2);
    Value* next = plus(at, e_.vector_bytes());
    e_.expect(e_.CreateICmpULE(next, limit_), done);
    Value* bits = misses(unaligned(vector_type(), task.text, at), set);
    at->addIncoming(from, before);
    at->addIncoming(next, e_.GetInsertBlock());
    e_.CreateCondBr(e_.CreateIsNull(bits), loop, found);
    e_.SetInsertPoint(found);
    Value* end = e_.CreateAdd(at, lowest_bit(bits));
    e_.CreateBr(done);
    e_.SetInsertPoint(done);
    llvm::PHINode* result = e_.CreatePHI(e_.getInt64Ty(), 2);
    result->addIncoming(at, loop);
    result->addIncoming(end, found);
    return result;
  }

  void emit_word(const vm::Words& words, Task task) {
    if (e_.vector_bytes() == 0) {
      e_.CreateBr(give_up_);
      return;
    }
    Value* start = task.kind;
    e_.expect(e_.CreateICmpULE(plus(start, e_.vector_bytes()), limit_), give_up_);
    Value* bytes = unaligned(vector_type(), task.text, start);
    Value* ends = misses(bytes, words.rest);
    e_.expect(e_.CreateIsNotNull(ends), give_up_);
    Value* length = lowest_bit(ends);
    task.token_end = e_.CreateAdd(start, length);

    e_.expect(is_in(words.terminators, byte_at(task, task.token_end)), give_up_);

    task.kind = e_.getInt64(words.plain_kind);
    if (!words.keywords.empty()) task.kind = keyword_kind(words, task, start, length, bytes);
    e_.jump_through(task.kind, task);
  }

  /// vm::Words::slot, in code.
  Value* slot_of(const vm::Words& words, const Task& task, Value* start, Value* length) {
    Value* taken = e_.CreateBinaryIntrinsic(llvm::Intrinsic::umin, length, e_.getInt64(8));
    Value* head = e_.CreateShl(unaligned(e_.getInt64Ty(), task.text, start),
                               e_.CreateSub(e_.getInt64(64), e_.CreateShl(taken, 3)));
    const auto byte = [&](Value* offset, uint64_t shift) {
      return e_.CreateShl(e_.CreateZExt(byte_at(task, offset), e_.getInt64Ty()), shift);
    };
    Value* key =
        e_.CreateIntrinsic(llvm::Intrinsic::fshr, {e_.getInt64Ty()}, {head, head, e_.getInt64(20)});
    key = e_.CreateAdd(e_.CreateAdd(key, length), byte(plus(task.token_end, -1), 5));
    key = e_.CreateAdd(key, byte(e_.CreateAdd(start, e_.CreateLShr(length, 1)), 12));
    return e_.CreateLShr(e_.CreateMul(key, e_.getInt64(words.multiplier)), 64 - words.hash_bits);
  }

  /// Without a branch: the first byte that differs from the slot's keyword must lie past the word,
  /// and the keyword must end there too.
  Value* keyword_kind(const vm::Words& words, const Task& task, Value* start, Value* length,
                      Value* bytes) {
    constexpr size_t kStride = vm::Words::kLongest + 1;
    std::vector<uint16_t> slots(size_t{1} << words.hash_bits);
    std::vector<uint8_t> spellings(kStride);
    std::vector<uint32_t> facts(1);
    for (const auto& [spelling, kind] : words.keywords) {
      slots[words.slot(spelling)] = static_cast<uint16_t>(facts.size());
      facts.push_back(kind << 8 | static_cast<uint32_t>(spelling.size()));
      spellings.insert(spellings.end(), spelling.begin(), spelling.end());
      spellings.resize(facts.size() * kStride);
    }
    Value* index =
        e_.CreateZExt(e_.load(e_.getInt16Ty(), table(slots), slot_of(words, task, start, length)),
                      e_.getInt64Ty());
    Value* spelling =
        unaligned(vector_type(), table(spellings), e_.CreateMul(index, e_.getInt64(kStride)));
    Value* fact = e_.CreateZExt(e_.load(e_.getInt32Ty(), table(facts), index), e_.getInt64Ty());
    Value* within = plus(e_.CreateShl(e_.getInt64(1), length), -1);
    Value* wrong = e_.CreateOr(e_.CreateAnd(bits_of(e_.CreateICmpNE(bytes, spelling)), within),
                               e_.CreateXor(e_.CreateAnd(fact, 0xFF), length));
    return e_.CreateSelect(e_.CreateIsNull(wrong), e_.CreateLShr(fact, 8),
                           e_.getInt64(words.plain_kind));
  }

  template <class T>
  Value* table(const std::vector<T>& values) {
    return e_.table(llvm::ConstantDataArray::get(e_.getContext(), values));
  }

  Emitter& e_;
  const vm::Plan& plan_;
  std::vector<int> entrances_;
  std::vector<llvm::Function*> functions_;
  std::vector<uint32_t> unwritten_;
  BasicBlock* give_up_ = nullptr;  // These belong to the function being written.
  Value* limit_ = nullptr;
  int inlined_ = 0;
};

}  // namespace

std::vector<llvm::Function*> emit_scanner(Emitter& emitter) {
  return ScannerEmitter(emitter).emit();
}

}  // namespace sevm::jit
