"""Run the commands of the docs again, and rewrite the output that they show. Name pages to do only those."""

import re
import shutil
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from transcripts import COMMAND, FENCE, PAGES, ROOT, matches, printed_by, rewritten


def rewrite(page: Path, folder: str) -> None:
    def command(found: re.Match[str]) -> str:
        shown = found[2]
        printed = printed_by(found[1], folder)
        return f"$ {found[1]}\n{shown if not shown.strip() or matches(shown, printed) else rewritten(shown, printed)}"

    def block(found: re.Match[str]) -> str:
        return f"```console\n{COMMAND.sub(command, found[2])}```" if found[1] == "console" else found[0]

    page.write_text(FENCE.sub(block, page.read_text(encoding="utf-8")), encoding="utf-8")


for page in map(Path, sys.argv[1:] or PAGES):
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "examples", Path(folder, "examples"))
        rewrite(page, folder)
