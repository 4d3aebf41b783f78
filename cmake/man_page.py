#!/usr/bin/env python3
"""Makes the man page from docs/cli.md, so that the command line is described in one place.

It knows headings, paragraphs, lists, code blocks and tables. A table's row becomes a paragraph
tagged with its first cell. The page's first table, of the commands, also gives the synopsis.
"""
import argparse
import re
from collections.abc import Iterator
from pathlib import Path

ESCAPES = str.maketrans({"\\": r"\e", "-": r"\-", "'": r"\(aq", "`": r"\(ga", "^": r"\(ha",
                         "~": r"\(ti", '"': r"\(dq"})


def literal(text: str) -> str:
    """A line that prints as it is, even if it starts with a dot."""
    escaped = text.translate(ESCAPES)
    return r"\&" + re.sub(r"[^\x00-\x7f]", lambda found: rf"\[u{ord(found[0]):04X}]", escaped)


def inline(text: str) -> str:
    """Code is bold, and a link is its text."""
    parts = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", text).split("`")
    return "".join(rf"\fB{literal(part)}\fR" if i % 2 else literal(part)
                   for i, part in enumerate(parts))


def rows(table: str) -> list[list[str]]:
    return [[cell.strip().replace(r"\|", "|") for cell in re.split(r"(?<!\\)\|", line)[1:-1]]
            for line in table.splitlines()[2:]]


def convert(block: str) -> Iterator[str]:
    if block.startswith("```"):
        yield from (".IP", ".EX", *map(literal, block.splitlines()[1:-1]), ".EE")
    elif block.startswith("# "):
        yield ".SH DESCRIPTION"
    elif block.startswith("## "):
        yield ".SH " + inline(block[3:].upper())
    elif block.startswith("#"):
        yield ".SS " + inline(block.lstrip("# "))
    elif block.startswith("|"):
        for tag, *cells in rows(block):
            yield from (".TP", inline(tag), inline(" ".join(cells)))
    elif block.startswith("- "):
        for item in re.split(r"^- ", block, flags=re.M)[1:]:
            yield from (r".IP \(bu 2", inline(" ".join(item.split())))
    else:
        yield from (".PP", inline(" ".join(block.split())))


def man_page(markdown: str, version: str) -> Iterator[str]:
    blocks = re.findall(r"^```.*?^```$|^\S[^\n]*(?:\n[^\n]+)*", markdown, re.M | re.S)
    yield from (f'.TH SEVM 1 "" "sevm {version}" "User Commands"', ".nh", ".ad l")
    yield from (".SH NAME", r"sevm \- parse text with any context-free grammar")
    yield from (".SH SYNOPSIS", ".nf")
    for commands, *_ in rows(next(block for block in blocks if block.startswith("|"))):
        yield from map(inline, re.findall(r"`[^`]*`", commands))
    yield ".fi"
    for block in blocks:
        yield from convert(block)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("version")
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()
    lines = man_page(arguments.source.read_text(encoding="utf-8"), arguments.version)
    arguments.output.write_text("\n".join(lines) + "\n", encoding="ascii")


if __name__ == "__main__":
    main()
