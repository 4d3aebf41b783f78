// From a plan to machine code for this CPU. The emitters write IR that is already in its final
// shape, so only LLVM's code generator runs, and none of its IR optimisers.
#include "jit/jit.h"

#include <llvm/ExecutionEngine/Orc/JITTargetMachineBuilder.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Verifier.h>
#include <llvm/MC/MCSubtargetInfo.h>
#include <llvm/Pass.h>
#include <llvm/Support/SmallVectorMemoryBuffer.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Target/TargetMachine.h>

#include <mutex>

#include "jit/emitter.h"
#include "jit/link.h"

namespace sevm::jit {
namespace {

/// Runs before each function is compiled. LLVM cannot be stopped, but it is quick on empty bodies.
class Checkpoint final : public llvm::FunctionPass {
 public:
  Checkpoint(const Request& request, bool& stopped)
      : FunctionPass(id), request_(request), stopped_(stopped) {}

  bool runOnFunction(llvm::Function& function) override {
    stopped_ = stopped_ || (request_.checkpoint && !request_.checkpoint());
    if (!stopped_) return false;
    function.deleteBody();
    llvm::IRBuilder<>(llvm::BasicBlock::Create(function.getContext(), "", &function))
        .CreateRetVoid();
    return true;
  }

 private:
  static inline char id = 0;
  const Request& request_;
  bool& stopped_;
};

llvm::Expected<std::unique_ptr<llvm::TargetMachine>> host_machine() {
  static std::once_flag once;
  std::call_once(once, [] {
    llvm::InitializeNativeTarget();
    llvm::InitializeNativeTargetAsmPrinter();
  });
  auto host = llvm::orc::JITTargetMachineBuilder::detectHost();
  if (!host) return host.takeError();
  const llvm::Triple::ArchType arch = host->getTargetTriple().getArch();
  if (arch != llvm::Triple::x86_64 && arch != llvm::Triple::aarch64) {
    return llvm::createStringError("the JIT needs an x86-64 or AArch64 processor");
  }
  if (arch == llvm::Triple::x86_64) host->getFeatures().AddFeature("vzeroupper", false);
  host->setRelocationModel(llvm::Reloc::PIC_).setCodeModel(llvm::CodeModel::Small);
  host->setCodeGenOptLevel(llvm::CodeGenOptLevel::Less);
  return host->createTargetMachine();
}

unsigned vector_bytes(const llvm::TargetMachine& machine, const vm::Plan& plan) {
  if (!plan.vectors || !machine.getTargetTriple().isX86()) return 0;
  if (machine.getMCSubtargetInfo()->checkFeatures("+avx2")) return 32;
  return machine.getMCSubtargetInfo()->checkFeatures("+ssse3") ? 16 : 0;
}

llvm::Error compile(const Request& request, Result& result) {
  auto machine = host_machine();
  if (!machine) return machine.takeError();
  llvm::LLVMContext context;
  llvm::Module module("sevm", context);
  module.setDataLayout((*machine)->createDataLayout());
  module.setTargetTriple((*machine)->getTargetTriple().str());
  Emitter emitter(module, *request.plan, vector_bytes(**machine, *request.plan));
  emit_chains(emitter, emit_scanner(emitter));

  llvm::raw_string_ostream text(result.text);
  if (request.verify && llvm::verifyModule(module, &text))
    return llvm::createStringError(result.text);
  if (request.output == Output::Llvm) {
    text << module;
    return llvm::Error::success();
  }

  llvm::SmallVector<char, 0> bytes;
  llvm::raw_svector_ostream stream(bytes);
  const bool assembly = request.output == Output::Assembly;
  bool stopped = false;
  {
    llvm::legacy::PassManager passes;
    passes.add(new Checkpoint(request, stopped));
    const auto type =
        assembly ? llvm::CodeGenFileType::AssemblyFile : llvm::CodeGenFileType::ObjectFile;
    if ((*machine)->addPassesToEmitFile(passes, stream, nullptr, type)) {
      return llvm::createStringError("LLVM cannot emit code for this processor");
    }
    passes.run(module);
  }
  if (stopped) return llvm::createStringError("stopped");
  if (assembly) {
    result.text.assign(bytes.begin(), bytes.end());
    return llvm::Error::success();
  }
  return link(std::make_unique<llvm::SmallVectorMemoryBuffer>(std::move(bytes), false),
              *request.plan, result.image);
}

}  // namespace
}  // namespace sevm::jit

extern "C" [[gnu::visibility("default")]] void sevm_jit_compile(const sevm::jit::Request& request,
                                                                sevm::jit::Result& result) {
  if (llvm::Error error = sevm::jit::compile(request, result)) {
    result.error = llvm::toString(std::move(error));
  }
}
