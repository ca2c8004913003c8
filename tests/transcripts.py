"""The examples in the docs: finding them, running their commands, and comparing what those print."""

import difflib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.M | re.S)
#: A command, and the lines that are shown after it.
COMMAND = re.compile(r"^\$ (morangraph (?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.M)
#: What a command says only on a slow machine.
SLOW = re.compile(r"^(?:note|warning): .* done after \d+ s.*\n", re.M)
#: Given the bare name, Windows looks in its own folder first, and finds the stub of WSL.
BASH = shutil.which("bash")


def examples(page):
    """The Python and console blocks, each with the number of lines before it."""
    text = page.read_text(encoding="utf-8")
    blocks = [(block[1], block[2], text.count("\n", 0, block.start(2))) for block in FENCE.finditer(text)]
    return [block for block in blocks if block[0] == "python" or (block[0] == "console" and COMMAND.search(block[1]))]


def matches(shown, printed):
    """A line of three dots stands for any lines."""
    pattern = "".join(r"(?:.*\n)*" if line == "..." else re.escape(line) + r"\n" for line in shown.splitlines())
    return re.fullmatch(pattern, printed) is not None


def printed_by(command, folder):
    """Both streams of a command of the docs, which must succeed."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    line = [BASH, "-o", "pipefail", "-c", f"exec 2>&1; {command}"]
    ran = subprocess.run(
        line, input="", capture_output=True, encoding="utf-8", cwd=folder, env=os.environ | {"PATH": path}
    )
    assert ran.returncode == 0, f"{command}\n{ran.stdout}"
    return SLOW.sub("", ran.stdout)


def rewritten(shown, printed):
    """`shown` with today's lines. Each run of lines between dots gives way to the printed run that is most like it."""
    runs = [run.splitlines() for run in re.split(r"(?m)^\.\.\.\n", shown)]
    lines = printed.splitlines()
    kept = []
    if len(runs) == 1:
        return printed
    for run in runs:
        places = range(max(len(lines) - len(run), 0) + 1)
        first = max(places, key=lambda place: _likeness(run, lines[place:])) if kept else 0
        kept.append("".join(f"{line}\n" for line in lines[first : first + len(run)]))
        lines = lines[first + len(run) :]
    return "...\n".join(kept)


def _likeness(run, lines):
    return sum(difflib.SequenceMatcher(None, old, new).ratio() for old, new in zip(run, lines, strict=False))
