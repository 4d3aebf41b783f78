// What the library asks of the system, seen by standing in for malloc and mmap. `new` calls malloc.
// A sanitizer stands in for them itself, so these tests are not built with one.
#include <dlfcn.h>
#include <sys/mman.h>

#include <cerrno>
#include <cstdlib>

#include "capi/fixture.h"

#if defined(__has_feature)
#define SEVM_HAS_FEATURE(name) __has_feature(name)
#else
#define SEVM_HAS_FEATURE(name) 0
#endif

#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__) && \
    !SEVM_HAS_FEATURE(address_sanitizer) && !SEVM_HAS_FEATURE(thread_sanitizer)

namespace {

thread_local uint64_t requests = 0;
thread_local uint64_t refused_request = UINT64_MAX;

bool granted() {
  if (requests++ != refused_request) return true;
  errno = ENOMEM;
  return false;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void* __libc_memalign(size_t, size_t);

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
void* malloc(size_t size) noexcept { return granted() ? __libc_malloc(size) : nullptr; }
void* calloc(size_t count, size_t size) noexcept {
  return granted() ? __libc_calloc(count, size) : nullptr;
}
void* realloc(void* old, size_t size) noexcept {
  return granted() ? __libc_realloc(old, size) : nullptr;
}
void* aligned_alloc(size_t alignment, size_t size) noexcept {
  return granted() ? __libc_memalign(alignment, size) : nullptr;
}
void* mmap(void* at, size_t size, int protection, int flags, int file, off_t offset) noexcept {
  static const auto next = reinterpret_cast<decltype(&mmap)>(dlsym(RTLD_NEXT, "mmap"));
  return granted() ? next(at, size, protection, flags, file, offset) : MAP_FAILED;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
}
#pragma GCC visibility pop

namespace sevm::test {
namespace {

struct Sample {
  const char* grammar;
  std::string_view input;
  bool ambiguous;
};

/// How often this thread asks for memory while it parses and reads the whole tree.
uint64_t requests_for(Parser& parser, const Sample& sample, int rounds) {
  const uint64_t before = requests;
  while (rounds-- > 0) {
    EXPECT_EQ(parser.parse(sample.input, "a name too long for a short string"), Status::Ok);
    const Tree tree = parser.tree();
    EXPECT_EQ(tree.ambiguous(), sample.ambiguous);
    for (const Node node : tree) {
      EXPECT_FALSE(node.rule().empty() && node.label().empty());
      EXPECT_EQ(parser.locate(node.start()).line, 1);
    }
  }
  return requests - before;
}

void expect_no_allocation(const Sample& sample) {
  const Grammar grammar = shipped(sample.grammar);
  for (const Engine engine : {Engine::Auto, Engine::Interp, Engine::Jit}) {
    Parser parser(grammar, {.engine = engine});
    EXPECT_GT(requests_for(parser, sample, 3), 0);
    EXPECT_EQ(requests_for(parser, sample, 20), 0) << "engine " << static_cast<int>(engine);
  }
  // Moving to native code allocates, once.
  Parser parser(grammar);
  for (int round = 0; round < 10'000 && counter(parser, "native_bytes") == 0; ++round) {
    requests_for(parser, sample, 100);
  }
  ASSERT_GT(counter(parser, "native_bytes"), 0);
  requests_for(parser, sample, 3);
  EXPECT_EQ(requests_for(parser, sample, 1000), 0);
}

TEST(Memory, AReusedParserOfJsonAllocatesNothing) {
  expect_no_allocation({"json", R"({"a": [1, 2.5e3, true, null], "b": {"c": "é\n"}})", false});
}

TEST(Memory, AReusedParserOfAmbiguousCAllocatesNothing) {
  expect_no_allocation({"c", "int f(int n) { a * b; if (n) return (t) - 1; else g(n); }", true});
}

TEST(Memory, AReusedParserOfXmlAllocatesNothing) {
  expect_no_allocation(
      {"xml", R"(<a x="1" y='2'><a_rather_long_name>t &amp;</a_rather_long_name><c/></a>)", false});
}

/// Runs `body` once for each of its requests for memory, refusing that one, and then undisturbed.
template <class Body, class Check>
void refuse_each_request(const Body& body, const Check& check) {
  for (uint64_t nth = 0;; ++nth) {
    refused_request = requests + nth;
    const sevm_status status = body();
    const bool refused = requests > std::exchange(refused_request, UINT64_MAX);
    ASSERT_TRUE(status == SEVM_OK || (refused && status == SEVM_LIMIT)) << nth << ": " << status;
    check();
    if (!refused) return;
  }
}

TEST(Memory, ARefusalIsALimit) {
  constexpr std::string_view kSource =
      R"(layout = " "; rule s = s, op: "+", s | x@ n, !"b", =x; token n = r"0-9";)";
  const auto compile = [&] {
    sevm_grammar* grammar = nullptr;
    sevm_diagnostics* list = nullptr;
    char* mir = nullptr;
    sevm_status status =
        sevm_compile_text(kSource.data(), kSource.size(), nullptr, nullptr, &grammar, &list);
    if (status == SEVM_OK) status = sevm_grammar_mir(grammar, nullptr, &mir);
    sevm_string_delete(mir);
    sevm_diagnostics_delete(list);
    sevm_grammar_delete(grammar);
    return status;
  };
  refuse_each_request(compile, [] {});

  const Grammar grammar = Grammar::from_text(kSource);
  constexpr std::string_view kInput = "11 + 22 + 33";
  Parser parser(grammar);
  const auto parse_and_read = [&] {
    const char* count = nullptr;
    const sevm_forest* forest = nullptr;
    const sevm_diagnostics* list = nullptr;
    if (parser.parse("11 +") == Status::Limit) return sevm_status{SEVM_LIMIT};
    parser.parse(kInput);
    sevm_parser_ambiguities(parser.get(), &list);
    sevm_parser_forest(parser.get(), &forest);
    return sevm_parser_count(parser.get(), &count);
  };
  refuse_each_request(parse_and_read, [&] {
    ASSERT_EQ(parser.parse(kInput), Status::Ok);
    EXPECT_EQ(parser.count(), "2");
    EXPECT_EQ(parser.tree().root().child(0).text(), "11 + 22");
    parser = Parser(grammar);
  });
}

}  // namespace
}  // namespace sevm::test

#endif
