#!/usr/bin/env python3
"""Tests the page of `sevm inspect` in headless Chromium, with real clicks and keys.

Usage: run.py SEVM [TEST...]
Chromium is $SEVM_CHROMIUM, or else `chromium` on PATH. It is driven by its DevTools protocol.
"""
import fcntl
import json
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

GRAMMARS = Path(__file__).resolve().parents[2] / "grammars"
JSON = (GRAMMARS / "json.sevm").read_text()
SUMS = """layout = r" \\r\\n\\t";
rule main = (_sum, ";")*;
rule _sum = add | number;
rule add = _sum, "+", _sum;
token number = r"0-9"+;
"""
# The nodes of the page's tree, without its choices, as `--format json` has them.
NODES = """(({tree}) => [...tree.rule.keys()].filter((i) => !tree.choiceAt.has(i)).map((i) => [
  tree.rules[tree.rule[i]]?.name ?? null, tree.rules[tree.label[i]]?.label ?? null,
  tree.start[i], tree.end[i]]))(inspector)"""


class Browser:
    """One tab. Chromium reads commands from descriptor 3 and answers on 4, each ended by NUL."""

    def __init__(self, profile: Path) -> None:
        program = shutil.which(os.environ.get("SEVM_CHROMIUM", "chromium"))
        if program is None:
            raise RuntimeError("no Chromium: install it, or name it in SEVM_CHROMIUM")
        command = [program, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                   "--disable-background-networking", "--disable-component-update",
                   "--disable-sync", "--disable-dev-shm-usage", "--remote-debugging-pipe",
                   "--log-level=3",
                   f"--user-data-dir={profile}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        (commands, to_browser), (from_browser, answers) = os.pipe(), os.pipe()
        theirs = [fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 5) for end in (commands, answers)]
        self.process = os.posix_spawn(program, command, os.environ, file_actions=[
            (os.POSIX_SPAWN_DUP2, theirs[0], 3), (os.POSIX_SPAWN_DUP2, theirs[1], 4)])
        for end in commands, answers, *theirs:
            os.close(end)
        self.commands, self.answers = open(to_browser, "wb"), open(from_browser, "rb", 0)
        self.unread = b""
        self.events: list[Any] = []
        self.session: dict[str, str] = {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in "Page", "Runtime", "Log", "Network":
            self.call(f"{domain}.enable")
        self.resize(1200, 1200)

    def close(self) -> None:
        self.commands.close()
        os.waitpid(self.process, 0)
        self.answers.close()

    def receive(self) -> Any:
        while b"\0" not in self.unread:
            if not (more := self.answers.read(1 << 20)):
                raise RuntimeError("Chromium ended")
            self.unread += more
        message, _, self.unread = self.unread.partition(b"\0")
        return json.loads(message)

    def call(self, method: str, **params: Any) -> Any:
        command = {"id": 1, "method": method, "params": params, **self.session}
        self.commands.write(json.dumps(command).encode() + b"\0")
        self.commands.flush()
        while "id" not in (message := self.receive()):
            self.events.append(message)
        if "error" in message:
            raise RuntimeError(message["error"])
        return message["result"]

    def seen(self, method: str) -> list[Any]:
        return [event["params"] for event in self.events if event["method"] == method]

    def resize(self, width: int, height: int) -> None:
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height,
                  deviceScaleFactor=1, mobile=False)

    def open(self, page: Path) -> None:
        self.events.clear()
        self.call("Page.navigate", url=page.as_uri())
        while not self.seen("Page.loadEventFired"):
            self.events.append(self.receive())
        self.settle()

    def evaluate(self, script: str) -> Any:
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True,
                           awaitPromise=True)
        if "exceptionDetails" in answer:
            raise RuntimeError(answer["exceptionDetails"], self.seen("Runtime.exceptionThrown"))
        return answer["result"].get("value")

    def settle(self) -> None:
        self.evaluate("new Promise((go) => requestAnimationFrame(() => setTimeout(go)))")

    def texts(self, selector: str) -> Any:
        return self.evaluate(
            f"[...document.querySelectorAll({json.dumps(selector)})].map((e) => e.textContent)")

    def text(self, selector: str) -> str:
        return "".join(self.texts(selector))

    def click(self, selector: str, text: str = "") -> None:
        """Clicks the middle of the first such element that has the text."""
        box = self.evaluate(f"""[...document.querySelectorAll({json.dumps(selector)})]
            .find((e) => e.textContent.includes({json.dumps(text)}))
            .getBoundingClientRect().toJSON()""")
        for kind in "mousePressed", "mouseReleased":
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1,
                      x=box["x"] + box["width"] / 2, y=box["y"] + box["height"] / 2)

    def press(self, *keys: str) -> None:
        for key in keys:
            self.call("Input.dispatchKeyEvent", type="keyDown", key=key,
                      text=key if len(key) == 1 else "")


class PageTest(unittest.TestCase):
    sevm: Path
    folder: Path
    browser: Browser

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        cls.browser = Browser(cls.folder / "profile")
        cls.addClassCleanup(cls.browser.close)

    def run_sevm(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run([self.sevm, *arguments], cwd=self.folder, text=True,
                              capture_output=True)

    def inspect(self, grammar: str, text: str | bytes, *flags: str, status: int = 0) -> Browser:
        self.check_quiet()
        (self.folder / "g.sevm").write_text(grammar)
        (self.folder / "in").write_bytes(text.encode() if isinstance(text, str) else text)
        done = self.run_sevm("inspect", "g.sevm", "in", "-o", "page.html", *flags)
        self.assertEqual(done.returncode, status, done.stderr)
        self.browser.open(self.folder / "page.html")
        return self.browser

    def check_quiet(self) -> None:
        """The page threw nothing, broke no policy and asked for nothing but itself."""
        events, self.browser.events = self.browser.events, []
        for event in events:
            self.assertNotIn(event["method"], ["Runtime.exceptionThrown", "Log.entryAdded"], event)
            if event["method"] == "Network.requestWillBeSent":
                self.assertEqual(event["params"]["request"]["url"],
                                 (self.folder / "page.html").as_uri())

    def tearDown(self) -> None:
        self.check_quiet()

    def sums(self) -> list[str]:
        return [row.partition("add")[2].strip() for row in self.browser.texts(".node")
                if "add" in row]

    def test_a_node_highlights_its_source(self) -> None:
        page = self.inspect(SUMS, "1;\r\n22 +\t333;\r4;")
        page.click(".node", "333\"")
        self.assertEqual(page.text("#source .selected"), "333")
        self.assertRegex(page.text("#place"), "^2:6–2:9 ")
        page.press("ArrowLeft")
        self.assertEqual(page.text("#source .selected"), "22 +    333")
        page.press("ArrowLeft", "ArrowDown")
        self.assertEqual(page.text("#source .selected"), "4")
        self.assertEqual(page.texts(".number"), ["1", "2", "3"])

    def test_the_source_selects_its_node(self) -> None:
        page = self.inspect(JSON, '["é😀漢", 42]')
        page.click("#source [data-at]", "42")
        self.assertIn('"42"', page.text(".node.selected"))
        self.assertRegex(page.text("#place"), "^1:9–1:11 ")
        page.click("#source [data-at]", "😀")
        self.assertEqual(page.text("#source .selected"), '"é😀漢"')

    def test_readings_switch_independently(self) -> None:
        page = self.inspect(SUMS, "1+2+3; 0; 4+5+6+7; 8+9+8;")
        self.assertEqual(page.text("#verdict"), "20 trees")
        self.assertEqual(page.text("#source .ambiguous"), "1+2+34+5+6+78+9+8")
        self.assertEqual(self.sums(), ["1+2+3", "1+2", "4+5+6+7", "4+5+6", "4+5", "8+9+8", "8+9"])
        page.press("p", "]", "n")
        page.click("#readings button", '"2+3"')
        page.press("n", "]")
        self.assertEqual(self.sums(), ["1+2+3", "2+3", "4+5+6+7", "4+5", "6+7", "8+9+8", "9+8"])
        page.press("]")
        self.assertEqual(self.sums(), ["1+2+3", "2+3", "4+5+6+7", "5+6+7", "5+6", "8+9+8", "9+8"])

    def test_it_starts_from_the_picked_tree(self) -> None:
        for grammar, text in [
            ((GRAMMARS / "c.sevm").read_text(), "int f(int a) { a * b; (a)(b); return (T) - 1; }"),
            ('layout = " "; rule _m = a: "x"+, b: (e, _h), e; rule e = ""; rule _h = t | t, e;'
             'token t = "y";', " x x  y "),
            ('layout = " "; rule m(n) = f: (w(n) | "y"), g: w(n)*; rule main = m(1);'
             'rule w(n) = "y" | "y", "y";', " y y y"),
            ((GRAMMARS / "operators.sevm").read_text(),
             (GRAMMARS / "samples/powers.operators").read_text()),
            ('rule s = s | t | s, s | ""; rule t = s | "a";', "aaa"),
            ('rule s = (e | a)*, "b", e*; rule e = ""; rule a = "a"?;', "aab"),
            ('rule_dyn e; #[part_of(e, 1)] rule a = "x"; #[part_of(e, 1)] rule b = "x";'
             'rule main = e;', "x"),
        ]:
            with self.subTest(grammar=grammar[:60]):
                page = self.inspect(grammar, text)
                printed = self.run_sevm("parse", "g.sevm", "in", "--format", "json").stdout
                nodes, stack = [], [json.loads(printed)]
                while stack:
                    node = stack.pop()
                    nodes.append([node.get(key) for key in ("rule", "label", "start", "end")])
                    stack += reversed(node.get("children", []))
                self.assertEqual(page.evaluate(NODES), nodes)
                page.press(*"n]n]p[")

    def test_a_cycle_unrolls_a_step_at_a_time(self) -> None:
        page = self.inspect('rule s = s | "a";', "a")
        self.assertEqual(page.text("#verdict"), "Infinitely many trees")
        for size in 2, 3, 4:
            page.press("End", "]")
            self.assertEqual(page.evaluate(NODES), [["s", None, 0, 1]] * size)

    def test_many_readings_are_capped(self) -> None:
        page = self.inspect(SUMS, "+".join("1" * 40) + ";")
        page.press("n", "[")
        self.assertIn("reading 32 of 32+", page.text(".node.selected"))

    def test_text_stays_text(self) -> None:
        text = "</script><!--<script>window.ran = 1</script><img src=x>{{data}}"
        page = self.inspect('rule main = "</script><!--", rest; token rest = .*;', text + "\u202e")
        self.assertEqual(page.text("#source [data-at]"), text + "\\u{202e} ")
        self.assertIn("</script><!--", page.text("#before"))
        self.assertEqual(page.evaluate("[window.ran, document.images.length]"), [None, 0])
        self.assertIn("default-src 'none'",
                      page.evaluate("document.querySelector('[http-equiv]').content"))

    def test_bytes(self) -> None:
        page = self.inspect("#![bytes]\nrule main = byte*; token byte = .;", b"\0\xc3\xa9z")
        page.click("#source [data-at]", "xa9")
        self.assertEqual(page.text(".node.selected"), 'byte "\\xa9"')

    def test_a_rejection(self) -> None:
        page = self.inspect(SUMS, "1;\n" * 500 + "2 + ? 3;", status=1)
        self.assertEqual(page.text("#verdict"), "Rejected")
        self.assertIn("in:501:5: error", page.text("#diagnostic"))
        self.assertEqual(page.text("#source .error"), "?")
        self.assertIn("2+", page.text("#source [class*=heat]"))
        self.assertNotIn("3", page.text("#source [class*=heat]"))
        self.assertEqual(self.inspect(SUMS, "1+", status=1).text("#source .error"), " ")
        page = self.inspect(SUMS, b"\xef\xbb\xbf1+\xff;", status=1)
        self.assertEqual(page.text("#source .error"), "\\xff")
        self.assertEqual(self.inspect(SUMS, "").text("#verdict"), "1 tree")

    def test_a_limit(self) -> None:
        page = self.inspect('rule s = s, s | "a";', "a" * 5000, "--max-memory", "4M", status=3)
        self.assertEqual(page.text("#verdict"), "Stopped at a limit")
        self.assertGreater(page.evaluate("inspector.data.work.total"), 0)

    def test_work_and_mir(self) -> None:
        page = self.inspect(SUMS, "7; " + "1+" * 12 + "1; 7;")
        self.assertEqual(page.texts("#source .heat5").count("7"), 0)
        self.assertGreater(len(page.texts("#source .heat5")), 0)
        work = [int(cell.replace(",", "")) for cell in page.texts("#rules td:nth-child(2)")]
        self.assertEqual(work, sorted(work, reverse=True))
        page.press("/", *"main", "Enter")
        self.assertEqual(page.texts("#rules td:first-child"), ["main"])
        self.assertRegex(page.text("#before"), r"(?s)^main: .*R\(:main\)")
        self.assertIn("merged main", page.text("#after"))

    def test_large_inputs_stay_small_in_the_document(self) -> None:
        item = '{"name": "some words of text", "size": 12345},'
        items = (1 << 20) // len(item)
        for name, text in [("lines", "[" + (item + "\n") * items + "987654]"),
                           ("one line", "[" + item * items + "987654]"),
                           ("deep", "[" * 100_000 + "987654" + "]" * 100_000)]:
            with self.subTest(name):
                page = self.inspect(JSON, text)
                self.assertLess((self.folder / "page.html").stat().st_size, 5 << 20)
                page.press("Home", "*", "End")
                self.assertIn('"987654"', page.text(".node.selected"))
                self.assertEqual(page.text("#source .selected"), "987654")
                self.assertLess(page.evaluate("document.querySelectorAll('*').length"), 5000)

    def test_it_keeps_its_own_files(self) -> None:
        files = {"base.sevm": SUMS, "top.sevm": 'import "base.sevm";', "sums": "1;"}
        for name, text in files.items():
            (self.folder / name).write_text(text)
        (self.folder / "link").symlink_to("sums")
        for name in *files, "link":
            done = self.run_sevm("inspect", "top.sevm", "sums", "-o", f"./{name}")
            self.assertEqual(done.returncode, 2)
            self.assertIn("the page would overwrite", done.stderr)
        self.assertEqual({name: (self.folder / name).read_text() for name in files}, files)
        done = self.run_sevm("inspect", "base.sevm", "sums", "-o", "missing/page.html")
        self.assertEqual(done.returncode, 2)
        self.assertIn("cannot write the file", done.stderr)


if __name__ == "__main__":
    PageTest.sevm = Path(sys.argv.pop(1)).resolve()
    unittest.main()
