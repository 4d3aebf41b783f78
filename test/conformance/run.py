#!/usr/bin/env python3
"""Runs conformance cases against the sevm binary; see README.md beside this file."""
import argparse
import json
import os
import subprocess
import sys
import tempfile
import tomllib
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

REJECTED = 1
INVALID = 2
CANNOT_RUN = 4
TIMEOUT_SECONDS = 60

Table = dict[str, Any]


@dataclass
class Result:
    status: int | None
    out: str
    err: str


@dataclass
class Check:
    flags: list[str]
    status: int
    holds: Callable[[Result], bool]


@dataclass
class Job:
    """One group, on one engine, at one level of optimisation."""

    sevm: str
    name: str
    group: Table
    engine: str
    level: list[str]
    through_mir: bool


def may_decline(job: Job, case: Table) -> bool:
    if job.engine == "reference":
        return ("invalid" in job.group or "with(=" in job.group["grammar"]
                or case.get("trees") == "infinite")
    if job.engine == "peg":
        return "peg" not in job.group
    return job.engine == "elr" and "plain" not in job.group


def checks(case: Table) -> Iterator[Check]:
    """One check for each thing that a case states."""
    if case.get("trees") == 0:
        yield Check(["--format", "count"], REJECTED, lambda _: True)
        yield Check(["--recognize"], REJECTED, lambda r: not r.out)
    elif "trees" in case:
        yield Check(["--format", "count"], 0, lambda r: r.out == str(case["trees"]))
        yield Check(["--recognize"], 0, lambda r: not r.out)
    if case.get("trees") == "infinite":
        yield Check(["--format", "sexp"], 0, lambda r: r.out.startswith("("))
    if "tree" in case:
        yield Check(["--format", "sexp"], 0, lambda r: r.out == str(case["tree"]))
    if "json" in case:
        yield Check(["--format", "json"], 0,
                    lambda r: bool(json.loads(r.out) == json.loads(case["json"])))
    if "error" in case:
        yield Check(["--format", "none"], REJECTED,
                    lambda r: f"<stdin>:{case['error']}: error: " in r.err)


def run(command: list[str], data: bytes) -> Result:
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=TIMEOUT_SECONDS)
    except subprocess.TimeoutExpired:
        return Result(None, "", f"no answer in {TIMEOUT_SECONDS} s")
    return Result(done.returncode, done.stdout.decode(errors="replace").strip(),
                  done.stderr.decode(errors="replace"))


def judge(job: Job, command: list[str], case: Table, check: Check) -> str:
    data = bytes.fromhex(case["hex"]) if "hex" in case else case.get("in", "").encode()
    result = run([job.sevm, *command, *check.flags], data)
    if result.status == CANNOT_RUN and may_decline(job, case):
        return "skipped"
    if result.status == check.status and check.holds(result):
        return "passed"
    print(f"{job.name} {job.engine} {job.level} {case} {check.flags}: "
          f"exit {result.status}: {result.out[:200]} {result.err[:200]}")
    return "failed"


def reads_back(job: Job, grammar: str, mir: Path) -> bool:
    """Saves the grammar's MIR, and says whether that file has itself as its MIR."""
    mir.write_text(run([job.sevm, "mir", grammar, *job.level], b"").out, encoding="utf-8")
    again = run([job.sevm, "mir", str(mir), *job.level], b"")
    same = again.status == 0 and again.out == mir.read_text(encoding="utf-8")
    if not same:
        print(f"{job.name} {job.level}: the MIR does not read back: {again.err[:200]}")
    return same


def run_job(job: Job) -> Counter[str]:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in {"g.sevm": job.group["grammar"], **job.group.get("files", {})}.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        grammar = str(Path(folder, "g.sevm"))
        if job.group.get("invalid"):
            refusal = Check([], INVALID, lambda r: ": error: " in r.err)
            return Counter([judge(job, ["check", grammar], {}, refusal)])
        if job.through_mir:
            if not reads_back(job, grammar, mir := Path(folder, "g.mir")):
                return Counter(["failed"])
            grammar = str(mir)
        command = ["parse", grammar, "--engine", job.engine, *job.level]
        return Counter(judge(job, command, case, check)
                       for case in job.group["cases"] for check in checks(case))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--sevm", default="build/bin/sevm")
    parser.add_argument("--engines", default="interp,jit")
    parser.add_argument("--optimized-only", action="store_true")
    parser.add_argument("--through-mir", action="store_true", help="run each grammar's .mir file")
    args = parser.parse_args()
    levels: list[list[str]] = [[]] if args.optimized_only else [[], ["-O0"]]
    jobs = [Job(args.sevm, f"{path.stem}.{name}", group, engine, level, args.through_mir)
            for path in args.files or sorted(Path(__file__).parent.glob("*.toml"))
            for name, group in tomllib.loads(path.read_text(encoding="utf-8")).items()
            for engine in args.engines.split(",")
            for level in levels]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        tally = sum(pool.map(run_job, jobs), Counter[str]())
    print(", ".join(f"{tally[verdict]} {verdict}" for verdict in ("passed", "failed", "skipped")))
    return 1 if tally["failed"] or not tally["passed"] else 0


if __name__ == "__main__":
    sys.exit(main())
