#!/usr/bin/env python3
"""Writes the first samples of each fuzz target, from the project's grammars and test cases."""
import argparse
import hashlib
import random
import re
import subprocess
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SEPARATOR = "\n%%\n"
MAX_BYTES = 4096
# The grammar, and its first accepted input, in a test of a reader.
EXPECTATION = re.compile(r'expect\((?:R"\((.*?)\)"|"((?:[^"\\]|\\.)*)"),\s*\{(?:"(\w*)")?', re.S)
# The input of an example in a corpus.
EXAMPLE = re.compile(r"^===+\n[^\n]+\n===+\n(.*?)\n---", re.S | re.M)

# Mutation seldom keeps a grammar valid, so some samples mix every feature. `E` is an expression.
FORMS = ("E, E", "E, E", "E, E, E", "E | E", "E | E", "E / E", "E - E", "E % E", "&E", "!E", "E?",
         "E*", "E+", "E?+", "E*+", "E{2}", "E{0,2}", "E{2,}", "f: E", "x@ E, =x",
         "x@ E, E{len(x)}", "x@ E, where(len(x) < 2)", "where(column > 1), E")
TERMINALS = ('"a"', '"a"', '"b"', '"ab"', 'i"A"', 'r"ab"', 'r"^a"', ".", '""', '<!"a"', "t")
CALLS = ("main", "s", "_h", "e", "e^1", "p(1)", "u", "with(w) e", "without(s) e")
ITEMS = ('layout = " ";', 'layout = " " | "b", "b";', "longest_match t, u;", "#![bytes]")
MIXTURES = 300

Sample = list[str]  # A grammar and its inputs.


def conformance_cases() -> Iterator[Sample]:
    for path in sorted((ROOT / "test/conformance").glob("*.toml")):
        for group in tomllib.loads(path.read_text()).values():
            yield [group["grammar"], *[c["in"] for c in group.get("cases", []) if "in" in c][:4]]


def reader_cases(ending: str) -> Iterator[Sample]:
    tests = (ROOT / f"test/readers/{ending}_test.cpp").read_text()
    for raw, quoted, accepted in EXPECTATION.findall(tests):
        yield [raw or quoted.replace('\\"', '"').replace("\\n", "\n"), accepted]


def files(ending: str) -> Iterator[Sample]:
    for folder in ("grammars", "test/mir"):
        for path in sorted((ROOT / folder).glob(f"*.{ending}")):
            yield [path.read_text()]


def examples() -> Iterator[Sample]:
    for path in sorted((ROOT / "grammars").glob("*.sevm")):
        corpus = path.with_suffix(".corpus")
        corpus = corpus if corpus.exists() else path.with_suffix(".sevm.corpus")
        inputs = EXAMPLE.findall(corpus.read_text())
        yield [path.read_text(), *sorted(inputs, key=len)[-4:]]


def lengthened(sample: Sample) -> Sample:
    return [sample[0], *(text * times for text, times in zip(sample[1:], (1, 9, 17, 40)))]


def expression(draw: random.Random, leaves: tuple[str, ...], depth: int) -> str:
    if depth == 0 or draw.random() < 0.25:
        return f"({draw.choice(leaves)})"
    return "(" + re.sub("E", lambda _: expression(draw, leaves, depth - 1),
                        draw.choice(FORMS)) + ")"


def mixture(seed: int) -> Sample:
    draw = random.Random(seed)
    rules = re.sub("E", lambda _: expression(draw, TERMINALS + CALLS, draw.randint(1, 2)), """
rule main = E | E;
rule_dyn e;
#[part_of(e, 0)] rule s = E;
#[part_of(e, 1)] rule _h = E | "a";
rule p(n) = E{n};
extension w { #[part_of(e, 2)] rule m = E; }
""")
    tokens = re.sub("E", lambda _: expression(draw, TERMINALS, 1), "token t = E; token u = E;")
    inputs = ["".join(draw.choices("aaabb ", k=draw.randint(0, 5))) for _ in range(4)]
    return [" ".join(item for item in reversed(ITEMS) if draw.random() < 0.25) + rules + tokens,
            *inputs]


def as_mir(samples: list[Sample], sevm: Path) -> Iterator[Sample]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "seed.sevm")
        for grammar, *inputs in samples:
            path.write_text(grammar)
            printed = subprocess.run([sevm, "mir", "-O0", path], capture_output=True, text=True)
            if printed.returncode == 0:
                yield [printed.stdout, *inputs]


def write(folder: Path, samples: list[Sample]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for sample in samples:
        data = SEPARATOR.join(sample).encode()
        if len(data) <= MAX_BYTES:
            (folder / hashlib.sha1(data).hexdigest()).write_bytes(data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="gets one folder for each target")
    parser.add_argument("--sevm", type=Path, default=ROOT / "build/bin/sevm",
                        help="if this program exists, it prints more samples of MIR")
    arguments = parser.parse_args()

    grammars = [*conformance_cases(), *files("sevm"), *map(mixture, range(MIXTURES))]
    write(arguments.folder / "sevm", grammars)
    write(arguments.folder / "engines", grammars)
    write(arguments.folder / "jit", [*examples(), *map(lengthened, grammars[::5])])
    for ending in ("abnf", "peg"):
        write(arguments.folder / ending, [*reader_cases(ending), *files(ending)])
    printed = as_mir(grammars, arguments.sevm) if arguments.sevm.exists() else iter([])
    write(arguments.folder / "mir", [*printed, *files("mir")])


if __name__ == "__main__":
    main()
