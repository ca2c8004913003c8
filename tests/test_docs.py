"""The examples in the docs print what they show, the links lead somewhere, and the reference is complete."""

import platform
import re
import shutil

import morangraph as mg
import pytest
import typer
from cases import with_long
from matplotlib import pyplot
from morangraph import plot
from morangraph._cli.app import app
from transcripts import COMMAND, FENCE, PAGES, ROOT, examples, matches, printed_by, rewritten

#: A seed promises its digits on one platform. Elsewhere a seeded command need only run.
AS_TRANSCRIBED = (platform.system(), platform.machine()) == ("Linux", "x86_64")
SLOW_PAGES = [
    ROOT / "docs" / f"{name}.md"
    for name in ("tutorial", "command-line", "sweep", "cooperation", "time", "slow-graphs", "compare")
]


def name_of(page):
    return page.name


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def test_only_dots_skip_lines():
    assert matches("a\n...\nd.\n", "a\nb\nc\nd.\n")
    assert not any(matches("a\n...\nd.\n", other) for other in ("a\nde\n", "a\nd.\ne\n", "z\na\nd.\n", "ab\nd.\n"))


def test_a_rewritten_transcript_keeps_its_dots():
    printed = "title\nr  value\n2  0.52\n\nnote\nVerdict: yes\n"
    assert (
        rewritten("...\nr  value\n2  0.49\n...\nVerdict: no\n", printed)
        == "...\nr  value\n2  0.52\n...\nVerdict: yes\n"
    )


@pytest.mark.filterwarnings("default::morangraph.MoranWarning")
@pytest.mark.parametrize("page", with_long(filter(examples, PAGES), *SLOW_PAGES), ids=name_of)
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, source, lines_before in examples(page):
        if language == "python":
            exec(compile("\n" * lines_before + source, page, "exec"), namespace)
            pyplot.close("all")
            continue
        for command, shown in COMMAND.findall(source):
            printed = printed_by(command, tmp_path)
            if shown.strip() and (AS_TRANSCRIBED or "--seed" not in command):
                assert matches(shown, printed), f"{command}\n{printed}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_relative_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?![a-z]+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            broken.append(link)
    assert not broken


def test_the_description_on_pypi_has_no_relative_link():
    name = re.search(r'^readme = "(.*)"', (ROOT / "pyproject.toml").read_text(encoding="utf-8"), re.M)[1]
    assert not re.findall(r"\]\((?!https://)", prose(ROOT / name))


def test_the_reference_lists_everything_public():
    sections = (ROOT / "docs" / "site" / "reference.rst").read_text(encoding="utf-8").split(".. currentmodule:: ")[1:]
    listed = [f"{text.split()[0]}.{name}" for text in sections for name in re.findall(r"^   (\w+)$", text, re.M)]
    modules = (mg, mg.graphs, plot)
    public = [f"{each.__name__}.{name}" for each in modules for name in each.__all__ if callable(getattr(each, name))]
    assert sorted(listed) == sorted(public)


def test_every_documented_flag_exists():
    root = typer.main.get_command(app)
    flags = {flag for command in (root, *root.commands.values()) for each in command.params for flag in each.opts}
    pages = [page for page in PAGES if page.name not in ("contributing.md", "install.md")]
    documented = {flag for page in pages for flag in re.findall(r"`(--[a-z][a-z-]*)", prose(page))}
    assert len(documented) > 30 and documented - flags == {"--help"}


@pytest.mark.long
def test_the_examples_print_the_same_without_vector_instructions(tmp_path, monkeypatch):
    """So they do on Arm. These are the pages that show the error of a solver."""
    monkeypatch.setenv("MORANGRAPH_NO_SIMD", "1")
    for name in ("cooperation.md", "exact.md"):
        (folder := tmp_path / name).mkdir()
        test_examples_run(ROOT / "docs" / name, folder, monkeypatch)
