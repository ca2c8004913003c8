"""Every public name has a complete docstring in NumPy's style, and its example prints what it shows."""

import dataclasses
import doctest
import inspect
import shutil

import morangraph as mg
import pytest
from matplotlib import pyplot
from morangraph import plot
from numpydoc.docscrape import NumpyDocString
from transcripts import ROOT

PUBLIC = {
    f"{module.__name__}.{name}": value
    for module in (mg, mg.graphs, plot)
    for name in module.__all__
    if callable(value := getattr(module, name))
}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}
#: Each method is listed once, under the class that defines it.
METHODS = {
    f"{owner.__module__}.{owner.__name__}.{name}": getattr(owner, name)
    for kind in CLASSES.values()
    for owner in kind.__mro__
    if owner.__module__.startswith("morangraph")
    for name in vars(owner)
    if not name.startswith("_") and inspect.isroutine(getattr(owner, name)) and callable(getattr(owner, name))
}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if name not in CLASSES}


def sections_of(value):
    return NumpyDocString(inspect.getdoc(value) or "")


def names_in(section):
    return [name.strip(" *") for entry in section for name in (entry.name or entry.type).split(",")]


@pytest.mark.parametrize("name", FUNCTIONS | METHODS)
def test_a_function_describes_its_parameters_and_what_it_returns(name):
    function = (FUNCTIONS | METHODS)[name]
    sections = sections_of(function)
    signature = inspect.signature(function)
    assert sections["Summary"]
    assert names_in(sections["Parameters"]) == [each for each in signature.parameters if each != "self"]
    assert all(entry.desc for entry in sections["Parameters"])
    assert sections["Returns"] or sections["Yields"] or signature.return_annotation in (None, "None")


@pytest.mark.parametrize("name", [name for name, kind in CLASSES.items() if dataclasses.is_dataclass(kind)])
def test_a_class_describes_its_fields(name):
    kind = CLASSES[name]
    sections = sections_of(kind)
    described = set(names_in(sections["Attributes"]) + names_in(sections["Parameters"]))
    fields = {field.name for field in dataclasses.fields(kind)}
    assert {field for field in fields if not field.startswith("_")} <= described
    assert described <= fields | set(dir(kind)) | set(inspect.signature(kind).parameters)


@pytest.mark.parametrize(
    "name", PUBLIC | {name: METHODS[name] for name in METHODS if ">>>" in str(METHODS[name].__doc__)}
)
def test_the_example_prints_what_it_shows(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc((PUBLIC | METHODS)[name]), {}, name, None, 0)
    report = []
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example, out=report.append)
    pyplot.close("all")
    assert outcome.attempted and not outcome.failed, "".join(report)
