#!/usr/bin/env python3
"""Checks the routes by which sevm reaches a user, each in a folder outside the checkout.

Most install the build folder and then move the prefix; ctest runs those. `deb` and `fetch_content`
compile sevm again, so they are run by hand. `deb` installs the package on this system, through sudo
unless run by root, and removes it again. `fetch_content` fetches the commit that is checked out.
"""
import argparse
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RULES = "array\nnumber\ntrue\n"
UNSUPPORTED = 4


def expect(holds: object, complaint: str) -> None:
    if not holds:
        sys.exit(complaint)


def run(*command: str | Path, status: int = 0, **environment: str) -> str:
    """Returns the standard output of a command that must exit with `status`."""
    words = [str(word) for word in command]
    result = subprocess.run(words, env=os.environ | environment, capture_output=True, text=True)
    expect(result.returncode == status,
           f"{shlex.join(words)} exited {result.returncode}\n{result.stdout}{result.stderr}")
    return result.stdout


def find(folder: Path, name: str) -> Path:
    found = list(folder.rglob(name))
    expect(len(found) == 1, f"{folder} should hold one {name}, and holds {found}")
    return found[0]


def install(build: Path) -> Path:
    run("cmake", "--install", build, "--prefix", Path("first").resolve())
    return Path("first").rename("moved").resolve()


def build_project(source: Path, build: Path, *settings: str) -> None:
    run("cmake", "-G", "Ninja", "-S", source, "-B", build, *settings)
    run("cmake", "--build", build, "--parallel", str(len(os.sched_getaffinity(0))))


def expect_parse(*command: str | Path, **environment: str) -> None:
    printed = run(*command, status=0, **environment)
    expect(printed == RULES, f"{command} printed {printed!r}")


def cmake_consumer(*settings: str) -> None:
    build_project(Path("consumer"), Path("built"), *settings)
    expect_parse("built/consumer")


def pkg_config_consumer(**environment: str) -> None:
    flags = run("pkg-config", "--cflags", "--libs", "sevm", status=0, **environment)
    grammars = run("pkg-config", "--variable=grammardir", "sevm", status=0, **environment).strip()
    run("cc", "-std=c99", "-pedantic-errors", f'-DGRAMMAR_DIR="{grammars}"', "consumer/main.c",
        "-o", "plain", *shlex.split(flags))
    expect_parse("./plain", **environment)


def parse_sample(program: Path, grammars: Path, status: int = 0) -> None:
    run(program, "parse", grammars / "bencode.sevm", grammars / "samples/notes.torrent",
        "--engine", "jit", "--no-cache", status=status)


def symbols(build: Path) -> None:
    prefix = install(build)
    library = find(prefix, "libsevm.so")
    exported = set(run("nm", "--dynamic", "--defined-only", "--just-symbols", library).split())
    declared = set(re.findall(r"^SEVM_API [^(]*?(\w+)\(", find(prefix, "sevm.h").read_text(), re.M))
    expect(exported and exported == declared, f"exported or declared only: {exported ^ declared}")
    expect("[libsevm.so.0]" in run("readelf", "--dynamic", library), "the soname has changed")
    for file in library, prefix / "bin/sevm":
        expect("libLLVM" not in run("ldd", file), f"{file.name} needs LLVM")


def program(build: Path) -> None:
    prefix = install(build)
    link = Path("link").resolve()
    link.symlink_to(prefix / "bin/sevm")
    parse_sample(link, find(prefix, "grammars"))
    find(prefix, "sevm-jit-*").unlink()
    parse_sample(link, find(prefix, "grammars"), status=UNSUPPORTED)


def find_package(build: Path) -> None:
    prefix = install(build)
    cmake_consumer(f"-DCMAKE_PREFIX_PATH={prefix}")
    find(prefix, "sevm-jit-*").unlink()
    run("built/consumer", status=UNSUPPORTED)


def pkg_config(build: Path) -> None:
    folder = find(install(build), "sevm.pc").parent
    pkg_config_consumer(PKG_CONFIG_PATH=str(folder), LD_LIBRARY_PATH=str(folder.parent))


def ctypes(build: Path) -> None:
    prefix = install(build)
    expect_parse(sys.executable, "consumer/main.py", os.path.relpath(find(prefix, "libsevm.so.0")),
                 find(prefix, "json.sevm"))


def flags_in(text: str) -> set[str]:
    return set(re.findall(r"(?<![\w-])(?:--[a-z][\w-]*|-[A-Za-z])", text)) - {"-h", "--help"}


def man_page(build: Path) -> None:
    """Each command is in the synopsis, and its section has an entry for just the flags it takes."""
    prefix = install(build)
    page = re.sub(r"\\&|\\f[BR]", "", find(prefix, "sevm.1").read_text()).replace(r"\-", "-")
    sections = dict(re.findall(r"^\.SH ([^\n]*)\n(.*?)(?=^\.SH |\Z)", page, re.M | re.S))
    listing = run(prefix / "bin/sevm", "--help").partition("Subcommands:")[2]
    commands = set(re.findall(r"^  (\w\S*)", listing, re.M))
    described = set(re.findall(r"^sevm (\w\S*)", sections["SYNOPSIS"], re.M))
    expect(commands and commands == described,
           f"--help and docs/cli.md differ in the commands {commands ^ described}")
    for command in commands:
        lines = re.findall(r"^  (-\S*)", run(prefix / "bin/sevm", command, "--help"), re.M)
        tags = re.findall(r"^\.TP\n(-.*)", sections.get(f"SEVM {command.upper()}", ""), re.M)
        differing = flags_in(" ".join(lines)) ^ flags_in(" ".join(tags))
        expect(not differing, f"--help and `## sevm {command}` in docs/cli.md differ: {differing}")


def deb(build: Path) -> None:
    """Builds in a folder beside `build`, for /usr and so for Debian's multiarch folder."""
    expect("sevm" not in run("dpkg-query", "--show", "--showformat=${Package}\n").split(),
           "sevm is installed already, and this check would remove it")
    build = build.with_name(build.name + "-deb")
    build_project(ROOT, build, "-DCMAKE_INSTALL_PREFIX=/usr", "-DSEVM_TESTS=OFF")
    run("cpack", "--config", build / "CPackConfig.cmake", "-B", Path.cwd())
    package = next(Path.cwd().glob("sevm_*.deb"))
    depends = run("dpkg-deb", "--field", package, "Depends")
    print("Depends:", depends, end="")
    expect("libllvm19" in depends and "-dev" not in depends, "these are the wrong dependencies")
    dpkg = ["dpkg"] if os.getuid() == 0 else ["sudo", "dpkg"]
    try:
        run(*dpkg, "--install", package)
        parse_sample(Path("/usr/bin/sevm"), Path("/usr/share/sevm/grammars"))
        cmake_consumer()
        pkg_config_consumer()
    finally:
        run(*dpkg, "--purge", "sevm")


def fetch_content(_: Path) -> None:
    unwanted = ("GTest", "Python3", "benchmark", "CLI11")
    cmake_consumer(f"-DSEVM_URL={ROOT.as_uri()}",
                   f"-DSEVM_COMMIT={run('git', '-C', ROOT, 'rev-parse', 'HEAD').strip()}",
                   "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON",
                   *(f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in unwanted))
    for entry in json.loads(Path("built/compile_commands.json").read_text()):
        file, words = entry["file"], shlex.split(entry["command"])
        if file.endswith("consumer/main.c"):
            leaked = [word for word in words if re.match("-[OWwf]|-std|-DNDEBUG", word)]
            expect(not leaked, f"{leaked} reached the consumer")
        else:
            # A unity build compiles files that CMake writes into the build folder.
            ours = "/sevm-src/lib/" in file or "/sevm-build/lib/" in file
            expect(ours, f"{file} is no part of the library")
            expect("-O2" in words and "-Werror" not in words, f"{file} has the flags {words}")


ROUTES: dict[str, Callable[[Path], None]] = {route.__name__: route for route in (
    symbols, program, find_package, pkg_config, ctypes, man_page, deb, fetch_content)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    parser.add_argument("routes", nargs="+", choices=ROUTES)
    arguments = parser.parse_args()
    build = arguments.build.resolve()
    os.environ.pop("DESTDIR", None)
    for route in arguments.routes:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            os.environ["SEVM_CACHE_DIR"] = f"{folder}/cache"
            shutil.copytree(ROOT / "test/packaging/consumer", "consumer")
            ROUTES[route](build)
            os.chdir(ROOT)
        print(f"{route}: ok")


if __name__ == "__main__":
    main()
