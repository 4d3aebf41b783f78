#!/usr/bin/env python3
"""Checks that includes follow the layering in docs/architecture.md."""
import re
import sys
from collections.abc import Iterator
from pathlib import Path

LIB = Path(__file__).resolve().parent.parent / "lib"
SHARED = ["support", "grammar", "mir", "opt", "forest", "runtime"]


def folder(path: Path) -> str:
    """Each back end is a folder of its own."""
    return "/".join(path.parts[:2 if path.parts[0] == "backends" else 1])


def may_include(user: str, used: str) -> bool:
    if user in (used, "api"):
        return True
    # Engines, and what they stand on, read MIR and never the syntax tree.
    if used == "grammar":
        return user == "mir"
    if user in SHARED:
        return used in SHARED[:SHARED.index(user)]
    return used in SHARED or (user, used) == ("jit", "vm")


def verdicts() -> Iterator[tuple[str, bool]]:
    for source in sorted(path for path in LIB.rglob("*") if path.suffix in (".h", ".cpp")):
        user = folder(source.relative_to(LIB))
        for mark, header in re.findall(r'^#include (["<])(.*)[">]', source.read_text(), re.M):
            if mark == '"':
                yield f"{source}: {header}", may_include(user, folder(Path(header)))
            elif header.startswith("llvm/"):
                yield f"{source}: {header}", user == "jit"


def main() -> int:
    results = list(verdicts())
    faults = [place for place, allowed in results if not allowed]
    print(*faults, f"{len(results) - len(faults)} passed, {len(faults)} failed", sep="\n")
    return 1 if faults or not results else 0


if __name__ == "__main__":
    sys.exit(main())
