import doctest
import inspect
import re
import typing

import numpy as np
import pandas as pd
import pytest

import yearclass as yc
from run import ROOT

PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_EXAMPLES = [page for page in PAGES if "```python" in page.read_text(encoding="utf-8")]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    variables = {}
    for example in re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S):
        assert "assert" in example
        exec(example, variables)


def test_links_lead_to_files():
    for page in PAGES:
        for target in re.findall(r"\]\(([\w./]+)[#)]", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def documented():
    yield from ((name, getattr(yc, name)) for name in yc.__all__ if name[0].islower())
    yield from ((kind.__name__, kind) for kind in (yc.Sensitivity, yc.TretyakCurve))
    for name in ("from_life_history", "from_scan", "fit"):
        yield name, getattr(yc.TretyakCurve, name)


@pytest.mark.parametrize("name, item", list(documented()), ids=[name for name, _ in documented()])
def test_a_docstring_names_every_parameter_and_its_example_runs(name, item, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(item)
    listed = re.search(r"^Parameters\n-+\n(.*?)\n\n", text, re.S | re.M)[1]
    for parameter in inspect.signature(item).parameters:
        assert re.search(rf"^(\S+, )*\**{parameter}\b", listed, re.M), parameter
    assert inspect.isclass(item) or "Returns\n---" in text
    example = doctest.DocTestParser().get_doctest(text, {"yc": yc, "np": np, "pd": pd}, name, "", 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


def test_every_result_type_can_be_named():
    for name, item in documented():
        returned = typing.get_type_hints(item).get("return") if inspect.isfunction(item) else None
        if getattr(returned, "__module__", "").startswith("yearclass"):
            assert getattr(yc, returned.__name__) is returned and returned.__doc__, name
