// The command line on deep input, under limits, and on files as people save them.
#include <vector>

#include "cli/fixture.h"

namespace sevm::cli {
namespace {

using testing::HasSubstr;

class Commands : public CliTest {
 protected:
  void expect_failure(const std::string& command, int status, const std::string& message) const {
    const Outcome outcome = run(command);
    EXPECT_EQ(outcome.status, status) << command;
    EXPECT_THAT(outcome.err, HasSubstr(message)) << command;
  }
};

TEST_F(Commands, NestOnAStackTooSmallToRecurseOn) {
  save("g.sevm", R"g(rule s = "(", s, ")" | "x";)g");
  const std::string input = std::string(100000, '(') + "x" + std::string(100000, ')');
  for (const std::string format : {"tree", "sexp", "json", "count", "forest", "dot"}) {
    EXPECT_EQ(run("ulimit -s 1024; sevm parse g.sevm --format " + format, input).status, 0)
        << format;
  }
}

TEST_F(Commands, ChargeWhatAGrammarExpandsTo) {
  using test::numbered;
  const std::string long_name(20000, 'n');
  save("paths.sevm",
       "rule s = " + numbered("c$@ ., ", 200) + "(" + test::repeated("() | ", 2000) + ".);");
  save("helpers.sevm", "rule " + long_name + " = " + test::repeated("!., ", 2000) + ".;");
  save("listing.sevm", "rule s = " + long_name + "{60}; rule " + long_name + " = .;");
  for (const std::string command : {"check paths.sevm", "check helpers.sevm"}) {
    EXPECT_EQ(run("sevm " + command).status, 0) << command;
    expect_failure("sevm " + command + " --max-memory 16M", 3, "--max-memory");
  }
  EXPECT_EQ(run("sevm check listing.sevm --max-memory 2M").status, 0);
  expect_failure("sevm mir listing.sevm --max-memory 2M", 3, "--max-memory");
}

TEST_F(Commands, AllKeepToTheLimitsWhileCompiling) {
  save("g.peg", "S <- '" + std::string(100000, 'a') + "'");
  for (const std::string command :
       {"parse", "check", "mir", "convert", "trace", "test", "inspect -o page"}) {
    expect_failure("sevm " + command + " g.peg --max-memory 1M", 3, "--max-memory");
    expect_failure("sevm " + command + " g.peg --timeout 0.000001", 3, "--timeout");
  }
}

TEST_F(Commands, StopWaitingForAPipe) {
  ASSERT_EQ(run("mkfifo stalled stalled.mir").status, 0);
  save("importer.sevm", R"(import "stalled";)");
  for (const std::string files :
       {"list.sevm stalled", "list.sevm - 0<>stalled", "stalled", "stalled.mir", "importer.sevm"}) {
    expect_failure("sevm parse --timeout 0.1 " + files, 3, "--timeout");
  }
  const Outcome late = run("{ sleep 0.1; echo 1 >stalled; } & sevm parse list.sevm stalled");
  EXPECT_EQ(late.out, "list\n  first: n \"1\"\n");
}

TEST_F(Commands, StopWaitingForTheReaderOfTheirOutput) {
  ASSERT_EQ(run("mkfifo unread").status, 0);
  const std::string input = numbers(20000);
  for (const std::string command : {"parse", "trace"}) {
    const Outcome outcome = run("sevm " + command + " list.sevm --timeout 0.5 1<>unread", input);
    EXPECT_EQ(outcome.status, 3) << command;
    EXPECT_THAT(outcome.err, HasSubstr("--timeout")) << command;
  }
  EXPECT_EQ(run("sevm parse list.sevm --timeout 0.5 1<>unread 2>&1", input).status, 3);
  EXPECT_EQ(run("sevm parse list.sevm --timeout 60 | { sleep 0.1; cat; }", input).out,
            run("sevm parse list.sevm", input).out);
}

TEST_F(Commands, StopATraceOfLongLines) {
  const std::string name(100000, 'n');
  save("g.sevm", "rule s = " + name + "*; rule " + name + " = .;");
  const Outcome outcome =
      run("sevm trace g.sevm --timeout 0.2 >/dev/null", std::string(1000000, 'a'));
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.err, HasSubstr("--timeout"));
}

TEST_F(Commands, ChargeTheResultOfAnExample) {
  save("g.sevm", "rule r0 = r1, r1;" + test::numbered("rule a$ = a~, a~;", 16) +
                     "rule a16 = (); rule r1 = a0;");
  save("g.corpus", "===\nwide\n===\n---\n");
  EXPECT_EQ(run("sevm parse g.sevm --max-memory 48M >/dev/null").status, 0);
  const Outcome outcome = run("sevm test g.sevm --max-memory 48M");
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.out, HasSubstr("--max-memory"));
}

TEST_F(Commands, PrintALongLeafInPieces) {
  save("g.sevm", "rule s = _t; token _t = .*;");
  const std::string input = test::repeated("😀é\"", 20000);
  const std::string quoted = '"' + test::repeated("😀é\\\"", 20000) + '"';
  EXPECT_TRUE(run("sevm parse g.sevm", input).out == "s " + quoted + "\n");
  EXPECT_TRUE(run("sevm parse g.sevm --format sexp", input).out == "(s " + quoted + ")\n");
}

TEST_F(Commands, StopListingNativeCode) {
  expect_failure("sevm mir '" SEVM_SOURCE_DIR "/grammars/c.sevm' --format asm --timeout 0.05", 3,
                 "--timeout");
}

TEST_F(Commands, StopWhenTheSystemHasNoMoreMemory) {
  const std::string capped = "ulimit -v 100000; sevm ";
  if (run(capped + "--version").status != 0) GTEST_SKIP() << "a sanitizer needs the address space";
  save("g.sevm", test::kCubic);
  save("hard", std::string(20000, 'a'));
  save("easy", "aaaa");
  const std::string parse = capped + "parse g.sevm hard easy --format count --engine ";
  for (const char* engine : {"auto", "gll", "sgtdbf", "elr"}) {
    const Outcome outcome = run(parse + engine);
    EXPECT_EQ(outcome.status, 3) << engine;
    EXPECT_EQ(outcome.out, "10\n") << engine;
  }
}

TEST_F(Commands, GrowATableWithoutTwiceItsAddressSpace) {
  const std::string capped = "ulimit -v 260000; sevm ";
  if (run(capped + "--version").status != 0) GTEST_SKIP() << "a sanitizer needs the address space";
  save("g.sevm", R"(rule s = a*; rule a = "a";)");
  const Outcome outcome =
      run(capped + "parse g.sevm --engine interp --format none", std::string(8000000, 'a'));
  EXPECT_EQ(outcome.status, 0) << outcome.err;
}

TEST_F(Commands, LeaveLlvmUnloadedUnderASmallLimit) {
  save("g.sevm", R"(rule s = (a | b)*; rule a = "a", b; rule b = "b";)");
  const std::string input = test::repeated("ab", 2000000);
  const Outcome outcome =
      run("SEVM_LOG=debug sevm parse g.sevm --recognize --max-memory 16M", input);
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, testing::Not(HasSubstr("compiling")));
}

TEST_F(Commands, RefuseAHugeFileUnread) {
  expect_failure("truncate -s 4096M big; sevm parse list.sevm big --max-memory 1T", 3,
                 "limit of 4293918720 bytes");
  expect_failure("sevm check big", 3, "larger than the limit");
  expect_failure("truncate -s 1M big; sevm inspect list.sevm big -o page --max-memory 4M", 3,
                 "--max-memory");
}

TEST_F(Commands, ReadWideEncodingsByTheirMarkAndNameThemWithout) {
  const std::string corpus = "===\none 😀\n===\n1\n---\n";
  save("input", "1, 23");
  save("corpus", corpus);
  save("updated", corpus + "(list\n  first: (n \"1\"))\n");
  for (const std::string encoding : {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"}) {
    const std::string convert = "to() { iconv -f UTF-8 -t " + encoding + " $1; }; ";
    const Outcome marked = run(convert + R"(marked() { printf '\357\273\277' | cat - $1 | to; }
        marked list.sevm >g.sevm; marked corpus >c
        marked input | sevm parse g.sevm --format sexp &&
        sevm test g.sevm c --update >/dev/null && marked updated | cmp - c)");
    EXPECT_EQ(marked.status, 0) << encoding << marked.err;
    EXPECT_EQ(marked.out, "(list first: (n \"1\") (n \"23\"))\n");

    const std::string cause = "looks like " + encoding + " without a byte-order mark";
    expect_failure(convert + "to input | sevm parse list.sevm", 1, "--encoding " + encoding);
    expect_failure(convert + "to corpus >c; sevm test list.sevm c", 2, cause);
    for (const char* name : {"g.sevm", "g.abnf", "g.peg", "g.mir"}) {
      expect_failure(convert + "to list.sevm >" + name + "; sevm check " + name, 2, cause);
    }
  }
}

TEST_F(Commands, SayWhenAMarkContradictsTheNamedEncoding) {
  const std::string cause = "has the byte-order mark of UTF-8, but --encoding says ";
  save("input",
       "\xEF\xBB\xBF"
       "1");
  save("any.sevm", "rule s = .*;");
  expect_failure("sevm parse list.sevm input --encoding latin1", 1, "note: the file " + cause);
  expect_failure("sevm parse list.sevm input --encoding ascii", 1, "note: the file " + cause);
  const Outcome accepted = run("sevm parse any.sevm input --encoding latin1");
  EXPECT_EQ(accepted.status, 0);
  EXPECT_EQ(accepted.err, "input: warning: the file " + cause + "latin1\n");
}

TEST_F(Commands, ReadLinesThatEndInCrAlone) {
  save("g.sevm", "// one\rrule s = t; // two\rrule t = \"a\";");
  save("g.abnf", "; one\rs = t ; two\rt = \"a\"");
  save("g.peg", "# one\rs <- t # two\rt <- 'a'");
  ASSERT_EQ(run("sevm mir g.sevm | tr '\\n' '\\r' >g.mir").status, 0);
  for (const std::string name : {"g.sevm", "g.abnf", "g.peg", "g.mir"}) {
    EXPECT_EQ(run("sevm parse --format count " + name, "a").out, "1\n") << name;
  }
  const std::string corpus = "; note\r===\rtwo lines\r===\r1,\r2\r---\r";
  save("c", corpus);
  EXPECT_EQ(run("sevm test list.sevm c --update").status, 0);
  EXPECT_EQ(load("c"), corpus + "(list\r  first: (n \"1\")\r  (n \"2\"))\r");
}

TEST_F(Commands, DoNotTakeALegacyCodePageForRawBytes) {
  save("c", "===\ncaf\xE9\n===\n1\n---\n");
  expect_failure("sevm test list.sevm c --update", 2, "c:2:4: error: ill-formed UTF-8");
}

TEST_F(Commands, ReportDirectoriesAndFullDisks) {
  save("g.peg", "S <- 'a'");
  save("g.corpus", "===\na\n===\nb\n---\nrejected\n");
  for (const std::string command : {"parse", "trace", "test", "inspect -o page"}) {
    expect_failure("sevm " + command + " g.peg .", 2, "it is a directory");
  }
  for (const std::string command : {"parse", "trace", "test", "mir", "convert"}) {
    expect_failure("printf a | sevm " + command + " g.peg >/dev/full", 2, "No space left");
  }
}

}  // namespace
}  // namespace sevm::cli
