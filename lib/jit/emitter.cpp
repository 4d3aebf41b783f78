#include "jit/emitter.h"

#include <llvm/IR/IntrinsicsX86.h>
#include <llvm/IR/MDBuilder.h>

#include <array>

namespace sevm::jit {
namespace {

using vm::Registers;

constexpr auto kConvention = llvm::CallingConv::PreserveNone;

/// Where each argument but the first is kept outside native code.
constexpr std::array<std::pair<llvm::Value * Task::*, size_t>, 8> kHomes = {{
    {&Task::text, offsetof(Registers, text)},
    {&Task::position, offsetof(Registers, position)},
    {&Task::token_end, offsetof(Registers, token_end)},
    {&Task::kind, offsetof(Registers, kind)},
    {&Task::row, offsetof(Registers, row)},
    {&Task::top, offsetof(Registers, top)},
    {&Task::tree, offsetof(Registers, tree)},
    {&Task::next_word, offsetof(Registers, next_word)},
}};

std::vector<llvm::Value*> arguments(const Task& task) {
  std::vector<llvm::Value*> values = {task.registers};
  for (const auto& home : kHomes) values.push_back(task.*home.first);
  return values;
}

/// Hidden, so that every reference to it is relative.
void hide(llvm::GlobalValue* symbol) {
  symbol->setVisibility(llvm::GlobalValue::HiddenVisibility);
  symbol->setDSOLocal(true);
}

}  // namespace

Emitter::Emitter(llvm::Module& module, const vm::Plan& plan, unsigned vector_bytes)
    : IRBuilder(module.getContext()), module_(module), plan_(plan), vector_bytes_(vector_bytes) {
  llvm::Type* pointer = getPtrTy();
  llvm::Type* word = getInt64Ty();
  signature_ = llvm::FunctionType::get(
      getVoidTy(), {pointer, pointer, word, word, word, pointer, pointer, word, word}, false);
  const size_t row_words = vm::kRowHeader + plan.manifest.kinds.size();
  auto* rows = llvm::ArrayType::get(pointer, plan.manifest.row_count() * row_words + 1);
  rows_ = llvm::cast<llvm::GlobalVariable>(module.getOrInsertGlobal("rows", rows));
  rows_->setInitializer(llvm::ConstantAggregateZero::get(rows));
  hide(rows_);
  leave_ = declare("leave");
  emit_enter();
  emit_leave();
}

llvm::Function* Emitter::declare(const llvm::Twine& name) {
  auto* function =
      llvm::Function::Create(signature_, llvm::Function::ExternalLinkage, name, module_);
  function->setCallingConv(kConvention);
  function->setDoesNotThrow();
  hide(function);
  return function;
}

Task Emitter::begin(llvm::Function* function) {
  SetInsertPoint(llvm::BasicBlock::Create(Context, "", function));
  Task task{function->getArg(0)};
  for (unsigned index = 0; index < kHomes.size(); ++index) {
    task.*kHomes[index].first = function->getArg(index + 1);
  }
  return task;
}

llvm::BasicBlock* Emitter::block() {
  return llvm::BasicBlock::Create(Context, "", GetInsertBlock()->getParent());
}

void Emitter::expect(llvm::Value* condition, llvm::BasicBlock* otherwise) {
  llvm::BasicBlock* next = block();
  CreateCondBr(condition, next, otherwise, llvm::MDBuilder(Context).createLikelyBranchWeights());
  SetInsertPoint(next);
}

void Emitter::jump(llvm::Value* code, const Task& task) {
  llvm::CallInst* call = CreateCall(signature_, code, arguments(task));
  call->setCallingConv(kConvention);
  call->setTailCallKind(llvm::CallInst::TCK_MustTail);
  CreateRetVoid();
}

void Emitter::jump_through(llvm::Value* column, const Task& task) {
  jump(load(getPtrTy(), task.row, column), task);
}

llvm::BasicBlock* Emitter::leaving(const Task& task) {
  const InsertPointGuard guard(*this);
  llvm::BasicBlock* exit = block();
  SetInsertPoint(exit);
  jump(leave_, task);
  return exit;
}

llvm::Value* Emitter::row(size_t index) {
  const size_t row_words = vm::kRowHeader + plan_.manifest.kinds.size();
  return CreateConstInBoundsGEP1_64(getPtrTy(), rows_, index * row_words + vm::kRowHeader);
}

llvm::Value* Emitter::field(const Task& task, size_t offset) {
  return CreateConstInBoundsGEP1_64(getInt8Ty(), task.registers, offset);
}

llvm::Value* Emitter::load(llvm::Type* type, llvm::Value* base, llvm::Value* index) {
  return CreateLoad(type, CreateInBoundsGEP(type, base, index));
}

llvm::Value* Emitter::table(llvm::Constant* contents) {
  llvm::Value*& known = tables_[contents];
  if (known == nullptr) {
    auto* global = new llvm::GlobalVariable(module_, contents->getType(), true,
                                            llvm::GlobalValue::PrivateLinkage, contents);
    global->setAlignment(llvm::Align(64));
    known = global;
  }
  return known;
}

void Emitter::emit_enter() {
  auto* enter = llvm::Function::Create(
      llvm::FunctionType::get(getVoidTy(), {getPtrTy(), getInt64Ty()}, false),
      llvm::Function::ExternalLinkage, "enter", module_);
  enter->setDoesNotThrow();
  SetInsertPoint(llvm::BasicBlock::Create(Context, "", enter));
  Task task{enter->getArg(0)};
  for (unsigned index = 0; index < kHomes.size(); ++index) {
    task.*kHomes[index].first =
        CreateLoad(signature_->getParamType(index + 1), field(task, kHomes[index].second));
  }
  CreateCall(signature_, load(getPtrTy(), task.row, enter->getArg(1)), arguments(task))
      ->setCallingConv(kConvention);
  // Once here, instead of before every jump: see the target's features.
  if (vector_bytes_ == 32) CreateIntrinsic(llvm::Intrinsic::x86_avx_vzeroupper, {}, {});
  CreateRetVoid();
}

void Emitter::emit_leave() {
  const Task task = begin(leave_);
  for (const auto& [member, offset] : kHomes) CreateStore(task.*member, field(task, offset));
  CreateRetVoid();
}

}  // namespace sevm::jit
