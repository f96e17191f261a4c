#!/usr/bin/env python3
"""Checks that each C++ file compiles alone. The unity build would hide a missing include.

Usage: alone.py [FILE]...   (all files by default)
"""
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build-alone"


def compile_flags() -> dict[Path, list[str]]:
    """Each source's command, without its files."""
    subprocess.run([ROOT / ".ci/configure-clang", BUILD, "-DCMAKE_UNITY_BUILD=OFF"], check=True)
    commands = {Path(entry["file"]): shlex.split(entry["command"])
                for entry in json.loads((BUILD / "compile_commands.json").read_text())}
    return {file: words[:words.index("-o")] for file, words in sorted(commands.items())}


def first_include(source: Path) -> list[Path]:
    """The project's header that a source starts with, if any. The source's check covers it."""
    found = re.search(r"^#include (.)(.*).$", source.read_text(), re.M)
    if not found or found[1] != '"':
        return []
    places = [folder / found[2] for folder in (source.parent, ROOT / "tests", ROOT / "libs")]
    return [place for place in places if place.exists()][:1]


def errors_of(file: Path, flags: dict[Path, list[str]]) -> str:
    # A header takes the flags of a source in the nearest folder.
    source = file if file.suffix == ".cpp" else next(
        source for folder in file.parents for source in flags if source.parent == folder)
    if source not in flags:
        return f"{file}: no target compiles this file\n"
    done = subprocess.run([*flags[source], "-fsyntax-only", "-w", "-ferror-limit=3", "-xc++", file],
                          capture_output=True, text=True, check=False)
    return f"{file} does not compile alone:\n{done.stderr}" if done.returncode else ""


def main() -> int:
    flags = compile_flags()
    files = [Path(name).resolve() for name in sys.argv[1:]]
    if not files:
        listed = subprocess.check_output(["git", "ls-files", "*.cpp", "*.hpp"], cwd=ROOT, text=True)
        files = [ROOT / name for name in listed.splitlines()]
    covered = {header for file in files if file.suffix == ".cpp" for header in first_include(file)}
    left = [file for file in files if file not in covered]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        errors = [text for text in pool.map(lambda file: errors_of(file, flags), left) if text]
    print(*errors, f"{len(errors)} of {len(files)} files do not compile alone", sep="\n")
    return 1 if errors else 0


if __name__ == "__main__":
    sys.exit(main())
