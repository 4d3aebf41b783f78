#!/usr/bin/env python3
"""Checks sevm against material that is kept outside the repository, in the folder SHARED:

  conformance/       its own runner and cases
  data/json-suite/   JSONTestSuite (Nicolas Seriot, MIT): every y_ and n_ case
  data/gll-corpus/   grammars and token strings (Adrian Johnstone, CC BY 4.0): every exact count,
                     and on gll no more descriptors than his parser makes; on elr, the
                     count in each variant, and the sizes of their tables, which it prints
"""
import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
REJECTED = 1

# The Opt rows of table 8.1 in Johnstone's "The GLL algorithm and its variants" (2023).
MOST_DESCRIPTORS = {
    ("ansi_c.sevm", "gtb_src.tokens"): 4_178_345,
    ("ansi_c.sevm", "rdp_full.tokens"): 3_122_638,
    ("ansi_cpp_mult.sevm", "artsupport.tokens"): 9_493_519,
    ("ansi_cpp_mult.sevm", "gtb_src.tokens"): 13_061_222,
    ("ansi_cpp_mult.sevm", "rdp_full.tokens"): 9_687_071,
    ("csharp_mult.sevm", "twitter.tokens"): 2_024_014,
    ("jls1_mult.sevm", "Life.tokens"): 2_302_532,
    ("jls2_left.sevm", "Life.tokens"): 858_335,
}

Tally = Counter[str]


def record(tally: Tally, good: bool, detail: str) -> None:
    tally["passed" if good else "failed"] += 1
    if not good:
        print(f"failed: {detail}", flush=True)


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, text=True, errors="replace")


def rows(table: Path) -> list[list[str]]:
    return [line.split("\t") for line in table.read_text().splitlines()]


def check_conformance(folder: Path, sevm: Path, engine: str, suites: list[str]) -> Tally:
    files = [folder / f"{suite}.toml" for suite in suites]
    done = run(sys.executable, folder / "run", "--sevm", sevm, "--engines", engine, *files)
    *failures, summary = done.stdout.splitlines() or [""]
    for line in failures:
        print(line)
    tally = Tally({word: int(n) for n, word in re.findall(r"(\d+) (passed|failed)", summary)})
    if done.returncode != 0 and not tally["failed"]:
        record(tally, False, f"conformance on {engine}: exit {done.returncode}: {done.stderr}")
    return tally


def check_json(folder: Path, sevm: Path, engine: str, grammar: str) -> Tally:
    """One process takes all the cases. Each must be counted once or named in an error."""
    tally = Tally()
    with tempfile.TemporaryDirectory() as scratch:
        files = []
        for name, data in rows(folder / "cases.tsv"):
            if name.startswith(("y_", "n_")):
                files.append(Path(scratch, name))
                files[-1].write_bytes(bytes.fromhex(data))
        done = run(sevm, "parse", ROOT / "grammars" / grammar, "--engine", engine,
                   "--format", "count", *files)
    accepted = 0
    for file in files:
        rejected = re.search(rf"^{re.escape(str(file))}:\d+:\d+: error: ", done.stderr, re.M)
        accepted += not rejected
        record(tally, bool(rejected) == file.name.startswith("n_"), f"{file.name} on {engine}")
    counts = [count for count in done.stdout.split() if count != "0"]
    record(tally, done.returncode == REJECTED and counts == ["1"] * accepted,
           f"json-suite on {engine}: exit {done.returncode}, counts {Counter(counts)}")
    return tally


def check_counts(folder: Path, sevm: Path, engine: str) -> Tally:
    """One process takes all the inputs of a grammar."""
    tally = Tally()
    wanted: dict[str, dict[str, str]] = defaultdict(dict)
    for grammar, tokens, trees in rows(folder / "trees.tsv"):
        wanted[grammar][tokens] = trees
    for grammar, inputs in wanted.items():
        done = run(sevm, "parse", folder / grammar, "--engine", engine, "--format", "count",
                   *(folder / tokens for tokens in inputs))
        counts = iter(done.stdout.split())
        for tokens, trees in inputs.items():
            count = next(counts, "none")
            record(tally, done.returncode == 0 and count == trees,
                   f"{grammar} {tokens} on {engine}: exit {done.returncode}, "
                   f"count {count[:40]} for {trees[:40]}: {done.stderr[-200:]}")
    return tally


def check_descriptors(folder: Path, sevm: Path) -> Tally:
    tally = Tally()
    for (grammar, tokens), most in MOST_DESCRIPTORS.items():
        done = run(sevm, "parse", folder / grammar, folder / tokens, "--engine", "gll",
                   "--format", "none", "--stats")
        made = 0 if done.returncode else json.loads(done.stderr.splitlines()[-1])["descriptors"]
        record(tally, 0 < made <= most,
               f"{grammar} {tokens} on gll: exit {done.returncode}, {made} descriptors for {most}")
    return tally


def check_tables(folder: Path, sevm: Path) -> Tally:
    """Prints the rows of the table in docs/engines.md."""
    tally = Tally()
    for grammar, tokens, trees in rows(folder / "trees.tsv"):
        sizes = []
        for variant in ("lc", "plr", "elr", "cp"):
            done = run(sevm, "parse", folder / grammar, folder / tokens, "--engine", "elr",
                       "--tabular", variant, "--format", "count", "--stats")
            record(tally, done.stdout.strip() == trees, f"{grammar} {tokens} on {variant}: count")
            sizes.append(0 if done.returncode
                         else json.loads(done.stderr.splitlines()[-1])["entries"])
        lc, plr, elr, cp = sizes
        record(tally, lc >= plr >= elr > 0 and cp >= elr, f"{grammar} {tokens}: entries {sizes}")
        cells = [Path(grammar).stem, Path(tokens).stem, *(f"{size:,}" for size in sizes)]
        print(f"| {' | '.join(cells)} |", flush=True)
    return tally


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared")
    parser.add_argument("--sevm", type=Path, default=ROOT / "build/bin/sevm")
    parser.add_argument("--engines", default="interp,jit,gll,sgtdbf,elr,peg")
    parser.add_argument("--suites", default="core,lexical,context", help="of the conformance cases")
    args = parser.parse_args()
    tally = Tally()
    for engine in args.engines.split(","):
        tally += check_conformance(args.shared / "conformance", args.sevm, engine,
                                   args.suites.split(","))
        tally += check_json(args.shared / "data/json-suite", args.sevm, engine, "json.sevm")
        if engine == "peg":  # It declines the corpus, whose grammars are ambiguous.
            tally += check_json(args.shared / "data/json-suite", args.sevm, engine, "json.peg")
            continue
        tally += check_counts(args.shared / "data/gll-corpus", args.sevm, engine)
        if engine == "gll":
            tally += check_descriptors(args.shared / "data/gll-corpus", args.sevm)
        if engine == "elr":
            tally += check_tables(args.shared / "data/gll-corpus", args.sevm)
    print(f"{tally['passed']} passed, {tally['failed']} failed")
    return 1 if tally["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
