// The C functions themselves: from C, with bad arguments, and with options of other versions.
#include <array>
#include <cmath>
#include <cstring>

#include "capi/fixture.h"

extern "C" sevm_status parse_from_c(const char* source, const char* input, char* out, size_t size);

namespace sevm::test {
namespace {

TEST(Boundary, WorksFromC) {
  const char* source = R"(import "word.sevm"; rule pair = key: word, "=", value: word;)";
  std::array<char, 400> out{};
  EXPECT_EQ(parse_from_c(source, "a =\n  bc", out.data(), out.size()), SEVM_OK);
  EXPECT_STREQ(out.data(), "word bc at 2:3");
  EXPECT_EQ(parse_from_c(source, "a = 1", out.data(), out.size()), SEVM_REJECTED);
  EXPECT_TRUE(std::string_view(out.data()).starts_with("<input>:1:5: error: ")) << out.data();
  EXPECT_EQ(parse_from_c(R"(import "other.sevm";)", "", out.data(), out.size()), SEVM_INVALID);
  EXPECT_NE(std::string_view(out.data()).find("not in the archive"), std::string_view::npos);
}

TEST(Boundary, NullHandlesGiveErrorValues) {
  sevm_grammar* grammar = nullptr;
  sevm_diagnostics* list = nullptr;
  EXPECT_EQ(sevm_compile_file(nullptr, nullptr, &grammar, &list), SEVM_INVALID);
  EXPECT_STREQ(sevm_diagnostics_text(list), "error: the path of the grammar is null\n");
  sevm_diagnostics_delete(list);
  EXPECT_EQ(sevm_compile_text(nullptr, 1, nullptr, nullptr, &grammar, nullptr), SEVM_INVALID);
  EXPECT_EQ(sevm_compile_text(nullptr, 0, nullptr, nullptr, &grammar, nullptr), SEVM_INVALID);
  EXPECT_EQ(sevm_compile_text(kCubic, std::strlen(kCubic), nullptr, nullptr, nullptr, nullptr),
            SEVM_INVALID);

  char* mir = nullptr;
  sevm_parser* parser = nullptr;
  const char* count = "";
  const sevm_tree* tree = nullptr;
  const sevm_forest* forest = nullptr;
  const sevm_diagnostics* warnings = nullptr;
  for (const sevm_status status :
       {sevm_grammar_mir(nullptr, nullptr, &mir), sevm_parser_new(nullptr, nullptr, &parser),
        sevm_parse(nullptr, "", 0, nullptr), sevm_parser_locate(nullptr, 0, nullptr, nullptr),
        sevm_parser_count(nullptr, &count), sevm_parser_tree(nullptr, &tree),
        sevm_parser_forest(nullptr, &forest), sevm_parser_ambiguities(nullptr, &warnings)}) {
    EXPECT_EQ(status, SEVM_INVALID);
  }
  EXPECT_EQ(count, nullptr);
  EXPECT_EQ(sevm_parser_diagnostics(nullptr), nullptr);
  EXPECT_EQ(sevm_parser_statistics(nullptr), nullptr);
  EXPECT_EQ(sevm_parser_text(nullptr, nullptr), nullptr);
  EXPECT_EQ(sevm_diagnostics_get(nullptr, 0), nullptr);
  EXPECT_EQ(sevm_forest_get(nullptr, 0), nullptr);
  EXPECT_EQ(sevm_tree_is_ambiguous(nullptr), 0);
  sevm_parser_cancel(nullptr);
  sevm_parser_resume(nullptr);
  sevm_parser_delete(nullptr);
  sevm_grammar_delete(nullptr);
  sevm_diagnostics_delete(nullptr);
  sevm_string_delete(nullptr);
}

void expect_no_node(const sevm_tree* tree, sevm_node node) {
  size_t length = 1;
  EXPECT_EQ(sevm_node_rule(tree, node), nullptr);
  EXPECT_EQ(sevm_node_label(tree, node), nullptr);
  EXPECT_EQ(sevm_node_text(tree, node, &length), nullptr);
  EXPECT_EQ(length + sevm_node_child_count(tree, node), 0);
  for (const uint32_t value :
       {sevm_node_start(tree, node), sevm_node_end(tree, node), sevm_node_parent(tree, node),
        sevm_node_next_sibling(tree, node), sevm_node_child(tree, node, 0),
        sevm_node_child_by_label(tree, node, "a")}) {
    EXPECT_EQ(value, SEVM_NONE);
  }
}

TEST(Boundary, BadIndicesAndStaleViewsGiveErrorValues) {
  Parser parser(shipped("json"));
  ASSERT_EQ(parser.parse("[1]"), Status::Ok);
  const sevm_tree* tree = parser.tree().get();
  const sevm_forest* forest = parser.forest().get();
  expect_no_node(nullptr, 0);
  expect_no_node(tree, 2);
  expect_no_node(tree, SEVM_NONE);
  EXPECT_EQ(sevm_node_child(tree, 0, UINT32_MAX), SEVM_NONE);
  EXPECT_EQ(sevm_node_child_by_label(tree, 0, nullptr), SEVM_NONE);
  EXPECT_EQ(sevm_node_child_by_label(tree, 0, ""), SEVM_NONE);
  EXPECT_EQ(sevm_forest_get(forest, sevm_forest_size(forest)), nullptr);
  EXPECT_EQ(sevm_parser_tree(parser.get(), nullptr), SEVM_INVALID);
  EXPECT_EQ(thrown_by([&] { parser.locate(4); }), Status::Invalid);

  EXPECT_EQ(sevm_parse(parser.get(), nullptr, 1, nullptr), SEVM_INVALID);
  expect_no_node(tree, 0);
  EXPECT_EQ(sevm_forest_get(forest, 0), nullptr);
  EXPECT_EQ(sevm_parse(parser.get(), nullptr, 0, nullptr), SEVM_REJECTED);
  sevm_diagnostics_delete(const_cast<sevm_diagnostics*>(sevm_parser_diagnostics(parser.get())));
  EXPECT_EQ(parser.diagnostics().size(), 1);
}

TEST(Boundary, OptionsMayBeOfAnotherVersion) {
  const Grammar grammar = shipped("json");
  const auto status_with = [&](const sevm_parser_options& options) {
    sevm_parser* parser = nullptr;
    const sevm_status status = sevm_parser_new(grammar.get(), &options, &parser);
    EXPECT_EQ(parser != nullptr, status == SEVM_OK);
    sevm_parser_delete(parser);
    return status;
  };
  constexpr size_t kSize = sizeof(sevm_parser_options);
  EXPECT_EQ(status_with({}), SEVM_INVALID);
  EXPECT_EQ(status_with({.size = kSize, .encoding = "no such"}), SEVM_INVALID);
  EXPECT_EQ(status_with({.size = offsetof(sevm_parser_options, encoding), .encoding = "no such"}),
            SEVM_OK);
  EXPECT_EQ(status_with({.size = kSize, .engine = 100}), SEVM_UNSUPPORTED);
  EXPECT_EQ(status_with({.size = kSize, .engine = -1}), SEVM_INVALID);
  EXPECT_EQ(status_with({.size = kSize, .timeout_seconds = NAN}), SEVM_INVALID);

  struct {
    sevm_parser_options known;
    uint64_t added;
  } later{{.size = sizeof later}, 0};
  EXPECT_EQ(status_with(later.known), SEVM_OK);
  later.added = 1;
  EXPECT_EQ(status_with(later.known), SEVM_UNSUPPORTED);
}

TEST(Boundary, AnExceptionFromACallbackStopsThere) {
  sevm_compile_options options = SEVM_COMPILE_OPTIONS_INIT;
  options.importer = [](void*, const char*, const char**, size_t*) -> sevm_status { throw 1; };
  sevm_grammar* grammar = nullptr;
  EXPECT_EQ(sevm_compile_file("a.sevm", &options, &grammar, nullptr), SEVM_INVALID);
}

TEST(Boundary, LogsOnlyWhereItIsAsked) {
  const auto compile = [] {
    Parser parser(Grammar::from_text(kCubic, {.no_cache = true}), {.engine = Engine::Jit});
    EXPECT_EQ(parser.parse("a"), Status::Ok);
  };
  std::string log;
  testing::internal::CaptureStderr();
  sevm_set_log([](void* to, const char* line) { *static_cast<std::string*>(to) += line; }, &log);
  compile();
  sevm_set_log(nullptr, nullptr);
  EXPECT_NE(log.find("compiling"), std::string::npos);
  log.clear();
  compile();
  EXPECT_EQ(log + testing::internal::GetCapturedStderr(), "");
}

}  // namespace
}  // namespace sevm::test
