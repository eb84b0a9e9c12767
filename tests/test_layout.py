"""What each folder of the package may take from the others, read from the source."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from importlib.util import resolve_name

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from run import ROOT

MAY_IMPORT = {
    "_core": set(),
    "stored": set(),
    "methods": {"_core"},
    "files": {"_core", "methods"},
    "papers": {"_core", "methods"},
    "views": {"_core", "methods", "files", "stored"},  # its forms read and save files
    "__init__": {"_core", "methods", "files"},
    "course": {"_core", "methods", "files", "papers", "views", "__init__"},
    "cli": {"_core", "papers", "course", "__init__"},
    "__main__": {"cli"},
}
PACKAGE = ROOT / "helpers" / "yearclass"
SOURCES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path.read_text(encoding="utf-8")
    for path in sorted(PACKAGE.rglob("*.py"))
}


def imports(module, source):
    """Each imported name in full, as a list of its parts."""
    package = f"yearclass.{module}".rpartition(".")[0]
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from ([*origin.split("."), alias.name] for alias in node.names)


def is_private(name):
    """Names such as __doc__ and _repr_html_ belong to Python and to Jupyter."""
    return name.startswith("_") and not name.endswith("_")


def import_faults(sources):
    for module, source in sources.items():
        folder = module.partition(".")[0]
        for top, *parts in imports(module, source):
            other = parts[0] if parts and parts[0] in MAY_IMPORT else "__init__"
            if top != "yearclass" or other == folder:
                continue
            if other not in MAY_IMPORT[folder]:
                yield f"{module} imports {other}, against the order"
            elif other != "_core" and any(map(is_private, parts)):
                yield f"{module} imports the private {'.'.join(parts)}"


def attribute_faults(sources):
    """Types are unknown here, so an attribute is foreign if only another folder defines it."""
    defined, used = {folder: set() for folder in MAY_IMPORT}, set()
    for module, source in sources.items():
        own = defined[module.partition(".")[0]]
        for node in ast.walk(ast.parse(source)):
            match node:
                case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                    own.add(name)
                case ast.Name(id=name, ctx=ast.Store()):
                    own.add(name)
                case ast.Attribute(value=ast.Name(id="self"), attr=name, ctx=ast.Store()):
                    own.add(name)
                case ast.Attribute(attr=name) if is_private(name):
                    used.add((module, name))
    for module, name in sorted(used):
        owners = {folder for folder, names in defined.items() if name in names}
        if owners and not owners & {module.partition(".")[0], "_core"}:
            yield f"{module} uses {name}, which is private to {min(owners)}"


def test_imports_point_one_way_and_take_no_private_name():
    assert list(import_faults(SOURCES)) == []


def test_no_folder_uses_a_private_attribute_of_another():
    assert list(attribute_faults(SOURCES)) == []


@pytest.mark.parametrize(
    "module, source, fault",
    [
        ("cli", "from yearclass.course import _servers", "private course._servers"),
        ("views.new", "from ..files._numbers import parse", "private files._numbers.parse"),
        ("course.new", "import yearclass.views._marks", "private views._marks"),
        ("methods.new", "def f():\n    from yearclass.files import tables", "against the order"),
        ("_core.new", "from yearclass import InputError", "against the order"),
        ("course.new", "plot._pixels", "private to views"),
    ],
)
def test_a_breach_is_found(module, source, fault):
    sources = {"views._plot": SOURCES["views._plot"], module: source}
    (found,) = [*import_faults(sources), *attribute_faults(sources)]
    assert fault in found


def test_every_package_that_we_import_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = project["dependencies"] + project["optional-dependencies"]["live"]
    declared = {canonicalize_name(Requirement(line).name) for line in lines}
    imported = {parts[0] for item in SOURCES.items() for parts in imports(*item)}
    providers = packages_distributions()
    undeclared = {
        name
        for name in imported - sys.stdlib_module_names - {"yearclass"}
        if not declared & set(map(canonicalize_name, providers.get(name, ())))
    }
    assert "numpy" in imported and undeclared == set()
