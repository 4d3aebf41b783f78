#include "jit/link.h"

#include <llvm/ExecutionEngine/Orc/ObjectLinkingLayer.h>
#include <llvm/Support/Process.h>

namespace sevm::jit {
namespace {

namespace jitlink = llvm::jitlink;
namespace orc = llvm::orc;
using llvm::BitmaskEnumDetail::operator&;  // NOLINT(misc-unused-using-decls)

class Snapshot final : public orc::ObjectLinkingLayer::Plugin {
 public:
  Snapshot(const vm::Plan& plan, vm::Image& image) : plan_(plan), image_(image) {}

  void modifyPassConfig(orc::MaterializationResponsibility& /*unused*/,
                        jitlink::LinkGraph& /*unused*/,
                        jitlink::PassConfiguration& passes) override {
    passes.PostFixupPasses.push_back([this](jitlink::LinkGraph& graph) { return copy(graph); });
  }
  llvm::Error notifyFailed(orc::MaterializationResponsibility& /*unused*/) override {
    return llvm::Error::success();
  }
  llvm::Error notifyRemovingResources(orc::JITDylib& /*unused*/,
                                      orc::ResourceKey /*unused*/) override {
    return llvm::Error::success();
  }
  void notifyTransferringResources(orc::JITDylib& /*unused*/, orc::ResourceKey /*unused*/,
                                   orc::ResourceKey /*unused*/) override {}

 private:
  llvm::Error copy(jitlink::LinkGraph& graph) {
    const uint64_t page = llvm::sys::Process::getPageSizeEstimate();
    uint64_t base = UINT64_MAX;
    for (const jitlink::Block* block : graph.blocks()) {
      base = std::min(base, block->getAddress().getValue() / page * page);
    }
    for (const jitlink::Block* block : graph.blocks()) {
      const auto offset = static_cast<uint32_t>(block->getAddress().getValue() - base);
      image_.size = std::max(image_.size, offset + static_cast<uint32_t>(block->getSize()));
      for (const jitlink::Edge& edge : block->edges()) {
        if (llvm::StringRef(graph.getEdgeKindName(edge.getKind())).starts_with("Pointer")) {
          return llvm::createStringError("the code holds an absolute address");
        }
      }
      if (block->isZeroFill()) continue;
      const bool executable =
          (block->getSection().getMemProt() & orc::MemProt::Exec) != orc::MemProt::None;
      const auto content = block->getContent();
      image_.segments.push_back({offset, executable ? 1U : 0U, {content.begin(), content.end()}});
    }
    std::ranges::sort(image_.segments, {}, &vm::Image::Segment::offset);

    llvm::StringMap<uint32_t> offsets;
    for (const jitlink::Symbol* symbol : graph.defined_symbols()) {
      if (!symbol->hasName()) continue;
      offsets[symbol->getName()] = static_cast<uint32_t>(symbol->getAddress().getValue() - base);
    }
    image_.enter = offsets.at("enter");
    image_.leave = offsets.at("leave");
    image_.rows = offsets.at("rows");
    for (size_t index = 0; index < plan_.chains.size(); ++index) {
      image_.chains.push_back(offsets.at("chain." + std::to_string(index)));
    }
    for (size_t index = 0; index < 2 * plan_.modes.size(); ++index) {
      image_.scanners.push_back(offsets.at("scan." + std::to_string(index)));
    }
    return llvm::Error::success();
  }

  const vm::Plan& plan_;
  vm::Image& image_;
};

}  // namespace

llvm::Error link(std::unique_ptr<llvm::MemoryBuffer> object, const vm::Plan& plan,
                 vm::Image& image) {
  auto process = orc::SelfExecutorProcessControl::Create();
  if (!process) return process.takeError();
  orc::ExecutionSession session(std::move(*process));
  // The lookup fails too. By default the error would also be printed.
  session.setErrorReporter([](llvm::Error error) { llvm::consumeError(std::move(error)); });
  orc::ObjectLinkingLayer layer(session);
  layer.addPlugin(std::make_unique<Snapshot>(plan, image));
  orc::JITDylib& library = session.createBareJITDylib("sevm");
  llvm::Error error = layer.add(library, std::move(object));
  if (!error) error = session.lookup({&library}, "enter").takeError();
  return llvm::joinErrors(std::move(error), session.endSession());
}

}  // namespace sevm::jit
