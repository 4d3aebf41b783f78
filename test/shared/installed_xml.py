#!/usr/bin/env python3
"""Checks grammars/xml.sevm on the XML files that are installed under some folders.

Each file that `xmllint --noout --nonet` accepts must have exactly one tree. A copy of it with its
last two different end tags crossed must be rejected.
"""
import argparse
import os
import re
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from run import ROOT, Tally, record, run

SUFFIXES = {".xml", ".svg", ".xsl", ".xslt", ".xsd", ".ui", ".conf", ".xhtml", ".rng", ".gir",
            ".policy", ".plist", ".rdf", ".glade", ".natvis", ".its", ".loc", ".xcu", ".docbook"}
BATCH = 500
ENCODING = re.compile(rb"""<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)""")
END_TAG = re.compile(rb"<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|</([^\s>]+)", re.S)


def well_formed(folders: list[Path]) -> Iterator[Path]:
    for folder in folders:
        for parent, _, names in os.walk(folder):
            for file in (Path(parent, name) for name in sorted(names)):
                if (file.suffix in SUFFIXES and file.is_file() and not file.is_symlink()
                        and run("xmllint", "--noout", "--nonet", file).returncode == 0):
                    yield file


def encoding_flags(data: bytes) -> tuple[str, ...]:
    declared = ENCODING.match(data)
    return ("--encoding", declared[1].decode().upper()) if declared else ()


def crossed(data: bytes) -> bytes | None:
    """Swaps the names in the last end tag and in the nearest one that differs from it."""
    tags = [tag for tag in END_TAG.finditer(data) if tag[1]]
    inner = next((tag for tag in reversed(tags) if tag[1] != tags[-1][1]), None)
    if inner is None:
        return None
    outer = tags[-1]
    return (data[:inner.start(1)] + outer[1] + data[inner.end(1):outer.start(1)] + inner[1]
            + data[outer.end(1):])


def check(command: list[str | Path], files: list[Path], accepted: bool) -> Tally:
    tally = Tally()
    for first in range(0, len(files), BATCH):
        batch = files[first:first + BATCH]
        done = run(*command, *batch)
        errors = dict(re.findall(r"^(.+?):\d+:\d+: error: (.*)", done.stderr, re.M))
        counts = (count for count in done.stdout.split() if count != "0")
        for file in batch:
            outcome = errors.get(str(file)) or next(counts, f"exit {done.returncode}")
            record(tally, outcome == "1" if accepted else str(file) in errors, f"{file}: {outcome}")
    return tally


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="*", default=[Path("/usr"), Path("/etc")])
    parser.add_argument("--sevm", type=Path, default=ROOT / "build/bin/sevm")
    parser.add_argument("--engines", default="interp,jit")
    args = parser.parse_args()
    groups: dict[tuple[tuple[str, ...], bool], list[Path]] = defaultdict(list)
    failed = 0
    with tempfile.TemporaryDirectory() as scratch:
        for number, file in enumerate(well_formed(args.folders)):
            data = file.read_bytes()
            groups[encoding_flags(data), True].append(file)
            if damaged := crossed(data):
                copy = Path(scratch, f"{number}-{file.name}")
                copy.write_bytes(damaged)
                groups[encoding_flags(data), False].append(copy)
        for engine in args.engines.split(","):
            tallies = {True: Tally(), False: Tally()}
            for (flags, accepted), files in groups.items():
                tallies[accepted] += check([args.sevm, "parse", ROOT / "grammars/xml.sevm", *flags,
                                            "--engine", engine, "--format", "count"],
                                           files, accepted)
            good, bad = tallies[True], tallies[False]
            print(f"{engine}: accepted {good['passed']} of {good.total()} files, "
                  f"rejected {bad['passed']} of {bad.total()} with crossed tags")
            failed += good["failed"] + bad["failed"]
    return 1 if failed or not groups else 0


if __name__ == "__main__":
    sys.exit(main())
