#!/usr/bin/env python3
"""Runs clang-tidy on the given sources, several at a time as one unit.

Nearly all of clang-tidy's time goes on the system's headers, so sources that share a folder and
flags are joined and pay for those once. The joined text stands in for the first of the sources,
which keeps the checks that look only at the main file. A unit with any complaint, even a clash of
two local names, is split until the complaint is gone or belongs to one source as it is on disk.
"""
import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path


def units(sources: list[Path], build: Path) -> list[list[Path]]:
    flags = {Path(entry["file"]).resolve(): entry["command"].partition(" -o ")[0]
             for entry in json.loads((build / "compile_commands.json").read_text())}
    alike = defaultdict(list)
    for source in sorted(source.resolve() for source in sources):
        alike[source.parent, source.suffix, flags.get(source)].append(source)
    return sorted(alike.values(), key=len, reverse=True)


def joined(unit: list[Path]) -> list[tuple[Path, str]]:
    """The sources' lines end to end. A source does not include again what an earlier one has."""
    lines: list[tuple[Path, str]] = []
    for source in unit:
        own = source.read_text().splitlines()
        for line in set(own).intersection(line for _, line in lines):
            if re.match(r'#include (<|".*\.h(pp)?")', line):
                own.remove(line)
        lines += [(source, line) for line in own]
    return lines


def clang_tidy(build: Path, unit: list[Path]) -> str:
    """What it has to say about the unit; nothing if that is clean."""
    with tempfile.TemporaryDirectory() as folder:
        text, overlay = Path(folder, "unit"), Path(folder, "overlay.json")
        text.write_text("".join(line + "\n" for _, line in joined(unit)))
        root = {"type": "file", "name": str(unit[0]), "external-contents": str(text)}
        overlay.write_text(json.dumps({"version": 0, "use-external-names": False, "roots": [root]}))
        result = subprocess.run(
            ["clang-tidy", "-p", str(build), "--quiet", f"--vfsoverlay={overlay}", str(unit[0])],
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace")
    said = re.sub(r"^\d+ warnings? generated\.\n", "", result.stdout, flags=re.M)
    return said or (f"{unit[0]}: clang-tidy failed\n" if result.returncode else "")


def complaints(build: Path, unit: list[Path]) -> str:
    said = clang_tidy(build, unit)
    if not said or len(unit) == 1:
        return said
    lines = joined(unit)
    numbers = re.findall(rf"{re.escape(unit[0].name)}:(\d+):\d+: error", said)
    blamed = sorted({lines[int(number) - 1][0] for number in numbers})
    if not 0 < len(blamed) < len(unit):
        blamed = unit[len(unit) // 2:]
    others = [source for source in unit if source not in blamed]
    return complaints(build, others) + complaints(build, blamed)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-p", dest="build", type=Path, default="build/lint",
                        help="a build folder with SEVM_UNITY off")
    parser.add_argument("sources", type=Path, nargs="+")
    arguments = parser.parse_args()
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        said = "".join(pool.map(partial(complaints, arguments.build),
                                units(arguments.sources, arguments.build)))
    print(said, end="")
    return 1 if said else 0


if __name__ == "__main__":
    sys.exit(main())
