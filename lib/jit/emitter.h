// What all generated functions share: one signature, and the ways to leave it.
//
// Every piece of native code is a function that ends in a tail call, under a calling convention
// that saves no register. So the task lives in machine registers from one piece to the next, as it
// would in one huge function, while LLVM compiles small functions in linear time.
#pragma once

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

#include <map>

#include "vm/native_code.h"

namespace sevm::jit {

/// The arguments of every generated function. While a token is being scanned, `kind` is the offset
/// of the next byte, and `token_end` the end of the longest match so far.
struct Task {
  llvm::Value* registers;
  llvm::Value* text;
  llvm::Value* position;
  llvm::Value* token_end;
  llvm::Value* kind;
  llvm::Value* row;
  llvm::Value* top;
  llvm::Value* tree;
  llvm::Value* next_word;
};

class Emitter : public llvm::IRBuilder<> {
 public:
  /// `vector_bytes` is 0 if the code may not shuffle bytes.
  Emitter(llvm::Module& module, const vm::Plan& plan, unsigned vector_bytes);

  const vm::Plan& plan() const { return plan_; }
  llvm::Module& module() { return module_; }
  unsigned vector_bytes() const { return vector_bytes_; }

  llvm::Function* declare(const llvm::Twine& name);
  /// Starts the body of a declared function.
  Task begin(llvm::Function* function);
  llvm::BasicBlock* block();
  /// Goes on in a new block if `condition` holds, as it nearly always does.
  void expect(llvm::Value* condition, llvm::BasicBlock* otherwise);

  void jump(llvm::Value* code, const Task& task);
  /// Jumps to the cell `column` of the task's row.
  void jump_through(llvm::Value* column, const Task& task);
  /// A block that hands `task` back to the interpreter.
  llvm::BasicBlock* leaving(const Task& task);
  llvm::Value* row(size_t index);

  llvm::Value* field(const Task& task, size_t offset);
  llvm::Value* load(llvm::Type* type, llvm::Value* base, llvm::Value* index);
  /// A constant in the module; equal ones are shared.
  llvm::Value* table(llvm::Constant* contents);

 private:
  void emit_enter();
  void emit_leave();

  llvm::Module& module_;
  const vm::Plan& plan_;
  unsigned vector_bytes_;
  llvm::FunctionType* signature_;
  llvm::GlobalVariable* rows_;
  llvm::Function* leave_;
  std::map<llvm::Constant*, llvm::Value*> tables_;
};

/// Emits the scanner, and returns its entry for each mode, and then for each span.
std::vector<llvm::Function*> emit_scanner(Emitter& emitter);
void emit_chains(Emitter& emitter, const std::vector<llvm::Function*>& scanners);

}  // namespace sevm::jit
