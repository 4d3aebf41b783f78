#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "cli/fixture.h"

namespace sevm::cli {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::EndsWith;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

using Parse = CliTest;

TEST_F(Parse, Formats) {
  const auto output = [&](const std::string& flags) {
    const Outcome outcome = run("sevm parse list.sevm " + flags, " 1, 23\n");
    EXPECT_EQ(outcome.status, 0) << flags;
    EXPECT_EQ(outcome.err, "") << flags;
    return outcome.out;
  };
  EXPECT_EQ(output(""), "list\n  first: n \"1\"\n  n \"23\"\n");
  EXPECT_EQ(output("- --format sexp"), "(list first: (n \"1\") (n \"23\"))\n");
  EXPECT_EQ(output("--format json"), R"({"rule":"list","start":1,"end":6,"children":[)"
                                     R"({"rule":"n","label":"first","start":1,"end":2,"text":"1"},)"
                                     R"({"rule":"n","start":4,"end":6,"text":"23"}]})"
                                     "\n");
  EXPECT_EQ(output("--format count"), "1\n");
  EXPECT_EQ(output("--format none"), "");
  EXPECT_EQ(output("--recognize"), "");
}

TEST_F(Parse, AnotherStartRule) {
  save("g.sevm", R"(rule a = "a"; rule b = "b";)");
  EXPECT_EQ(run("sevm parse g.sevm --start b", "b").out, "b \"b\"\n");
  EXPECT_EQ(run("sevm parse g.sevm --start c", "b").status, 2);
}

TEST_F(Parse, AmbiguityWarnsFailsOrPasses) {
  const Outcome warned = run("sevm parse sum.sevm --format sexp", "n+n+n");
  EXPECT_EQ(warned.status, 0);
  EXPECT_EQ(warned.out, "(e (e (e \"n\") (e \"n\")) (e \"n\"))\n");
  EXPECT_EQ(warned.err, R"(<stdin>:1:1: warning: `e` is ambiguous here
    1 | n+n+n
      | ^~~~~
  note: one reading: (e "n+n") "+" (e "n")
  note: another:     (e "n") "+" (e "n+n")
)");
  const Outcome failed = run("sevm parse sum.sevm --ambiguity error", "n+n+n");
  EXPECT_EQ(failed.status, 1);
  EXPECT_EQ(failed.out, "");
  EXPECT_THAT(failed.err, StartsWith("<stdin>:1:1: error: "));
  EXPECT_EQ(run("sevm parse sum.sevm --ambiguity allow", "n+n+n").err, "");
  EXPECT_EQ(run("sevm parse sum.sevm --ambiguity error --format count", "n+n+n").out, "2\n");
}

TEST_F(Parse, Encodings) {
  save("any.sevm", "rule s = .*;");
  save("bytes.sevm", "#![bytes] rule s = .*;");
  const std::string sexp = "sevm parse --format sexp ";
  EXPECT_EQ(run(sexp + "any.sevm", "\xef\xbb\xbfx").out, "(s \"x\")\n");
  EXPECT_EQ(run(sexp + "any.sevm", std::string("\xff\xfe\xe9\0", 4)).out, "(s \"é\")\n");
  EXPECT_EQ(run(sexp + "any.sevm --encoding latin1", "\xe9").out, "(s \"é\")\n");
  EXPECT_EQ(run(sexp + "any.sevm", "\xff\xfex").status, 1);
  EXPECT_EQ(run(sexp + "bytes.sevm", "\xff\xfex").out, "(s \"\\u00ff\\u00fex\")\n");
  EXPECT_THAT(run(sexp + "bytes.sevm --encoding latin1").err, HasSubstr("--encoding is ignored"));
}

TEST_F(Parse, TheWorstStatusWinsAndEveryFileIsParsed) {
  save("good", "1");
  save("bad", "1,\n,");
  const Outcome rejected = run("sevm parse list.sevm --format count bad good");
  EXPECT_EQ(rejected.status, 1);
  EXPECT_EQ(rejected.out, "1\n");
  EXPECT_THAT(rejected.err, StartsWith("bad:2:1: error: "));

  const Outcome unread = run("sevm parse list.sevm --format count missing . bad good");
  EXPECT_EQ(unread.status, 2);
  EXPECT_EQ(unread.out, "1\n");
  EXPECT_THAT(unread.err,
              StartsWith("missing: error: cannot read the file: no such file or "
                         "directory\n.: error: cannot read the file: it is a directory"));
}

TEST_F(Parse, ParallelOutputIsInFileOrder) {
  std::string files;
  for (int i = 0; i < 40; ++i) {
    save(std::to_string(i), numbers(i % 8 == 0 ? 20'000 : i) + (i % 5 == 1 ? "?" : ""));
    files += " " + std::to_string(i);
  }
  const Outcome serial = run("sevm parse list.sevm --format sexp" + files + " 2>&1");
  const Outcome parallel = run("sevm parse list.sevm --format sexp -j 4" + files + " 2>&1");
  EXPECT_EQ(parallel.status, 1);
  EXPECT_THAT(serial.out, EndsWith("(n \"38\"))\n"));
  EXPECT_TRUE(parallel.out == serial.out);
}

TEST_F(Parse, StatisticsComeLastEvenAfterARejection) {
  save("good", "1,2");
  const Outcome outcome = run("sevm parse list.sevm --engine interp --stats -j 2 good -", "1,");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, ContainsRegex("\n\\{\"engine\":\"interp\",\"bytes\":5,"
                                         "\"compile_seconds\":[0-9.]+,\"parse_seconds\":[0-9.]+"
                                         "(,\"[^\"]+\":[0-9]+)*\\}\n$"));
}

TEST_F(Parse, LimitsNameTheirFlagAndHoldForEachFile) {
  save("g.sevm", test::kCubic);
  save("long", std::string(20'000, 'a'));
  for (const std::string limit : {"--max-memory 32M", "--timeout 0.3"}) {
    const Outcome outcome = run("sevm parse g.sevm --format count long - " + limit, "aaa");
    EXPECT_EQ(outcome.status, 3);
    EXPECT_THAT(outcome.err,
                AllOf(StartsWith("long"), HasSubstr(limit.substr(0, limit.find(' ')))));
    EXPECT_EQ(outcome.out, "3\n");
  }
}

TEST_F(Parse, ALimitHoldsWhileTheTreeIsRead) {
  std::string doubling = "rule r30 = ();";
  for (int i = 0; i < 30; ++i) {
    const std::string next = "r" + std::to_string(i + 1);
    doubling.append("rule r" + std::to_string(i)).append(" = ").append(next).append(", ");
    doubling.append(next).append(";");
  }
  save("g.sevm", doubling);
  const std::string command = "sevm parse g.sevm --start r0 --max-memory 32M ";
  EXPECT_EQ(run(command + "--format count").out, "1\n");
  const Outcome outcome = run(command + "--format sexp");
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.err, HasSubstr("--max-memory"));
}

TEST_F(Parse, AnEndlessInputStopsAtTheMemoryLimit) {
  const Outcome outcome = run("yes 2>/dev/null | sevm parse list.sevm --max-memory 16M");
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.err, HasSubstr("--max-memory"));
}

TEST_F(Parse, AClosedPipeOrAFullDiskExitsTwo) {
  save("long", numbers(50'000));
  const Outcome piped = run("{ sevm parse list.sevm -j 2 long long; echo $? >&2; } | head -c 4");
  EXPECT_EQ(piped.out, "list");
  EXPECT_EQ(piped.err, "sevm: error: cannot write to standard output: Broken pipe\n2\n");
  for (const std::string command : {"parse list.sevm", "mir list.sevm", "--version"}) {
    const Outcome full = run("sevm " + command + " >/dev/full", "1");
    EXPECT_EQ(full.status, 2);
    EXPECT_THAT(full.err, EndsWith("No space left on device\n"));
  }
}

TEST_F(Parse, ColourOnlyOnATerminal) {
  const int terminal = posix_openpt(O_RDWR | O_NOCTTY);
  ASSERT_TRUE(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);
  const std::string device = ptsname(terminal);
  const auto on_terminal = [&](const std::string& variables) {
    run("export TERM=xterm " + variables + "; sevm parse list.sevm 2>" + device, "?");
    std::string text(4096, '\0');
    text.resize(std::max<ssize_t>(read(terminal, text.data(), text.size()), 0));
    return text;
  };
  EXPECT_THAT(on_terminal("NO_COLOR=1"), AllOf(HasSubstr("error:"), Not(HasSubstr("\033"))));
  EXPECT_THAT(on_terminal("NO_COLOR="), HasSubstr("\033["));
  EXPECT_THAT(run("sevm parse list.sevm", "?").err, Not(HasSubstr("\033")));
  close(terminal);
}

}  // namespace
}  // namespace sevm::cli
