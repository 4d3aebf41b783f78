#!/usr/bin/env python3
"""Checks the examples on a page of the docs, from the top of the source tree.

In a `console` block, each `$` command must print the lines under it. In a `sevm` block that opens
with a comment naming a grammar, each paragraph must be in that grammar.
"""
import argparse
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def blocks(page: str, language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```$", page, re.M | re.S)


def check_commands(page: str, sevm: Path) -> Iterator[tuple[bool, str]]:
    environment = os.environ | {"PATH": f"{sevm.resolve().parent}:{os.environ['PATH']}"}
    for block in blocks(page, "console"):
        for example in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, _, shown = example.partition("\n")
            printed = subprocess.run(command, shell=True, cwd=ROOT, env=environment, text=True,
                                     stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout
            yield printed == shown, f"$ {command}\n{printed}"


def check_excerpts(page: str) -> Iterator[tuple[bool, str]]:
    for block in blocks(page, "sevm"):
        heading, _, excerpt = block.partition("\n")
        if name := re.fullmatch(r"// (\S+\.sevm)", heading):
            grammar = (ROOT / name[1]).read_text()
            for paragraph in excerpt.split("\n\n"):
                yield paragraph in grammar, f"not in {name[1]}:\n{paragraph}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sevm", type=Path)
    parser.add_argument("page", type=Path)
    args = parser.parse_args()
    page = args.page.read_text()
    results = [*check_commands(page, args.sevm), *check_excerpts(page)]
    failures = [detail for good, detail in results if not good]
    print(*failures, f"{len(results) - len(failures)} passed, {len(failures)} failed", sep="\n")
    return 1 if failures or not results else 0


if __name__ == "__main__":
    sys.exit(main())
