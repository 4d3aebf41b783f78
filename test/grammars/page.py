#!/usr/bin/env python3
"""Checks the examples on a page of the docs.

In a `console` block, each `$` command must print the lines under it. In a `sevm` block that opens
with a comment naming a grammar, each paragraph must be in that grammar.

Commands run at the top of the source tree, unless the page makes its own files. They then run in an
empty folder, where a block marked `file=NAME` writes a file, and `append=NAME` adds to one.
"""
import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"^```(?P<language>\w*)(?: (?P<mode>file|append)=(?P<name>\S+))?\n"
                   r"(?P<body>.*?)^```$", re.M | re.S)


class Shell:
    """Follows the blocks of a page in order, as a reader would."""

    def __init__(self, sevm: Path, folder: Path) -> None:
        self.folder = folder
        self.environment = os.environ | {"PATH": f"{sevm.resolve().parent}:{os.environ['PATH']}"}
        self.results: list[tuple[bool, str]] = []

    def follow(self, block: re.Match[str]) -> str:
        """Returns the block, with the outputs that its commands really have."""
        if block["name"]:
            with open(self.folder / block["name"], "w" if block["mode"] == "file" else "a") as file:
                file.write(block["body"])
        if block["language"] != "console":
            return block[0]
        examples = re.split(r"^\$ ", block["body"], flags=re.M)[1:]
        return f"```console\n{''.join(map(self.run, examples))}```"

    def run(self, example: str) -> str:
        command, _, shown = example.partition("\n")
        printed = subprocess.run(command, shell=True, cwd=self.folder, env=self.environment,
                                 text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout
        transcript = f"$ {command}\n{printed}"
        self.results.append((printed == shown, transcript))
        return transcript


def check_excerpts(page: str) -> Iterator[tuple[bool, str]]:
    for block in BLOCK.finditer(page):
        heading, _, excerpt = block["body"].partition("\n")
        if block["language"] == "sevm" and (name := re.fullmatch(r"// (\S+\.sevm)", heading)):
            grammar = (ROOT / name[1]).read_text()
            for paragraph in excerpt.split("\n\n"):
                yield paragraph in grammar, f"not in {name[1]}:\n{paragraph}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sevm", type=Path)
    parser.add_argument("page", type=Path)
    parser.add_argument("--update", action="store_true", help="rewrite the outputs on the page")
    args = parser.parse_args()
    page = args.page.read_text()
    makes_files = any(block["name"] for block in BLOCK.finditer(page))
    with tempfile.TemporaryDirectory() as scratch:
        shell = Shell(args.sevm, Path(scratch) if makes_files else ROOT)
        actual = BLOCK.sub(shell.follow, page)
    if args.update:
        args.page.write_text(actual)
    results = [(good or args.update, detail) for good, detail in shell.results]
    results += check_excerpts(page)
    failures = [detail for good, detail in results if not good]
    print(*failures, f"{len(results) - len(failures)} passed, {len(failures)} failed", sep="\n")
    return 1 if failures or not results else 0


if __name__ == "__main__":
    sys.exit(main())
