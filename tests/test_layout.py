"""What each folder of the package may take from the others, read from the source."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from importlib.util import resolve_name

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from run import ROOT

HELPER = {"_core", "equations", "methods", "papers", "views", "notebook_saving"}
MAY_IMPORT = {
    "equations": set(),
    "_core": set(),
    "notebook_saving": set(),
    "methods": {"_core", "equations"},
    "papers": {"_core", "equations", "methods"},
    "views": {"_core", "methods", "notebook_saving"},
    "files": {"_core", "methods"},
    "assessment": HELPER | {"files", "__init__"},
    "publish": HELPER | {"files", "assessment", "__init__"},
    "__init__": {"_core", "equations", "methods"},
    "cli": {"_core", "papers", "files", "assessment", "publish", "__init__"},
    "__main__": {"cli"},
}
# The toolkits are built from these parts, which are no promise to users.
MAY_TAKE_PRIVATE = {
    "assessment": {"views", "files"},
    "publish": {"views", "files", "papers"},
    "cli": {"assessment", "publish"},
}
# Each only points to where its names are now.
RELEASED_PATHS = ("course.", "methods.analyse", "methods.tuned_vpa", "stored", "views.plain")
PACKAGE = ROOT / "helpers" / "yearclass"
SOURCES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path.read_text(encoding="utf-8")
    for path in sorted(PACKAGE.rglob("*.py"))
}
POINTERS = {name: SOURCES.pop(name) for name in list(SOURCES) if name.startswith(RELEASED_PATHS)}


def imports(module, source):
    """Each name that is imported at run time, in full, as a list of its parts."""
    package = f"yearclass.{module}".rpartition(".")[0]
    tree = ast.parse(source)
    tree.body = [x for x in tree.body if not ast.unparse(x).startswith("if TYPE_CHECKING")]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from ([*origin.split("."), alias.name] for alias in node.names)


def is_private(name):
    """Names such as __doc__ and _repr_html_ belong to Python and to Jupyter."""
    return name.startswith("_") and not name.endswith("_")


def may_take_private(folder):
    return {folder, "_core", *MAY_TAKE_PRIVATE.get(folder, ())}


def import_faults(sources):
    for module, source in sources.items():
        folder = module.partition(".")[0]
        for top, *parts in imports(module, source):
            other = parts[0] if parts and parts[0] in MAY_IMPORT else "__init__"
            if top != "yearclass" or other == folder:
                continue
            if other not in MAY_IMPORT[folder]:
                yield f"{module} imports {other}, against the order"
            elif other not in may_take_private(folder) and any(map(is_private, parts)):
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
        if owners and not owners & may_take_private(module.partition(".")[0]):
            yield f"{module} uses {name}, which is private to {min(owners)}"


def test_imports_point_one_way_and_take_no_private_name():
    assert list(import_faults(SOURCES)) == []


def test_no_folder_uses_a_private_attribute_of_another():
    assert list(attribute_faults(SOURCES)) == []


@pytest.mark.parametrize(
    "module, source, fault",
    [
        ("assessment.new", "from yearclass.papers import _printed", "private papers._printed"),
        ("papers.new", "from ..methods.vpa import _checked", "private methods.vpa._checked"),
        ("views.new", "import yearclass.assessment", "against the order"),
        ("methods.new", "def f():\n    from yearclass.files import tables", "against the order"),
        ("equations.new", "from yearclass._core.values import Floats", "against the order"),
        ("_core.new", "from yearclass import InputError", "against the order"),
        ("papers.new", "plot._pixels", "private to views"),
    ],
)
def test_a_breach_is_found(module, source, fault):
    sources = {"views._plot": SOURCES["views._plot"], module: source}
    (found,) = [*import_faults(sources), *attribute_faults(sources)]
    assert fault in found


def test_a_released_path_holds_no_code_and_nothing_goes_through_it():
    for source in POINTERS.values():
        assert {type(x) for x in ast.parse(source).body} <= {ast.Expr, ast.ImportFrom, ast.Assign}
    used = {".".join(parts[1:]) for item in SOURCES.items() for parts in imports(*item)}
    assert not [name for name in used if name.startswith(RELEASED_PATHS)]


def lines_in(folder):
    return sum(path.read_bytes().count(b"\n") for path in (PACKAGE / folder).rglob("*.py"))


def test_the_readme_gives_each_parts_size():
    readme = (ROOT / "README.md").read_text(encoding="utf-8").partition("## The code")[2]
    rows = re.findall(r"\| (`.*`) \| ([\d,]+) \|", readme)
    assert len(rows) == 4
    for folders, stated in rows:
        counted = sum(map(lines_in, re.findall(r"\w+", folders)))
        assert counted == pytest.approx(int(stated.replace(",", "")), rel=0.05, abs=50), folders


def test_lessons_0_to_5_load_no_toolkit():
    code = (
        "import sys, lessons\n"
        "for number in range(6):\n"
        "    lesson = lessons.run(f'0{number}')\n"
        "    lesson.variables['quiz'].check(1, '1,5')\n"
        "print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT / "tests", capture_output=True, text=True, check=True
    )
    loaded = {name.split(".")[1] for name in done.stdout.split() if name.startswith("yearclass.")}
    assert {"methods", "papers", "views"} <= loaded <= HELPER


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
