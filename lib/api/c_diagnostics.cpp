// sevm.h: what the library says, which is its version, its log and its diagnostics.
#include "api/handles.h"
#include "api/log.h"

using namespace sevm;

void sevm_diagnostics::assign(Diagnostics diagnostics) {
  clear();
  items = std::move(diagnostics);
  std::string all;
  for (const Diagnostic& item : items) {
    all += rendered.emplace_back(render(item));
    auto& names = expected.emplace_back();
    for (const std::string& name : item.expected) names.push_back(name.c_str());
  }
  views.reserve(items.size());
  text = std::move(all);
  for (size_t i = 0; i < items.size(); ++i) {
    const Diagnostic& item = items[i];
    views.push_back(
        {.severity = item.severity == Severity::Error ? SEVM_SEVERITY_ERROR : SEVM_SEVERITY_WARNING,
         .offset = item.offset,
         .line = item.at.line,
         .column = item.at.column,
         .file = item.file.c_str(),
         .message = item.message.c_str(),
         .rendered = rendered[i].c_str(),
         .found = item.found.c_str(),
         .expected = expected[i].data(),
         .expected_count = expected[i].size()});
  }
}

void sevm_diagnostics::clear() {
  items.clear();
  views.clear();
  rendered.clear();
  expected.clear();
  text.clear();
}

const char* sevm_version() { return SEVM_VERSION; }

sevm_status sevm_set_log(sevm_log_fn log, void* context) {
  return api::guard([&] {
    const auto forward = [=](std::string_view line) { log(context, std::string(line).c_str()); };
    api::set_log_sink(log != nullptr ? forward : api::LogSink());
    return SEVM_OK;
  });
}

size_t sevm_diagnostics_count(const sevm_diagnostics* list) {
  return list != nullptr ? list->views.size() : 0;
}

const sevm_diagnostic* sevm_diagnostics_get(const sevm_diagnostics* list, size_t index) {
  return index < sevm_diagnostics_count(list) ? &list->views[index] : nullptr;
}

const char* sevm_diagnostics_text(const sevm_diagnostics* list) {
  return list != nullptr ? list->text.c_str() : "";
}

void sevm_diagnostics_delete(sevm_diagnostics* list) {
  if (list != nullptr && list->callers_own) delete list;
}
