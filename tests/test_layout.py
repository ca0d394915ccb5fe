"""The layers and the style that the map of the code describes."""

import ast
import subprocess
import sys
from functools import cache
from pathlib import Path

import statsmodels_varshrink
from statsmodels_varshrink.core.records import CLASSES
from tests.support import ROOT

PACKAGE = Path(statsmodels_varshrink.__file__).parent
LAYERS = [
    "exceptions",
    "compat",
    "core",
    "inputs",
    "estimators",
    "selection",
    "identification",
    "inference",
    "storage",
    "display",
    "analysis",
    "results",
    "model",
    "nowcasting",
    "panels",
    "loading",
    "evaluation",
    "__init__",
]
ON_ARRAYS = ("core", "estimators", "selection", "identification", "inference")
# results.load is a released method of the class, and what it returns holds a model.
UPWARD = {"results/wrapper.py": {"loading"}}
MODULES = sorted(path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))


@cache
def nodes_of(module):
    return list(ast.walk(ast.parse((PACKAGE / module).read_text(encoding="utf-8"))))


def imports_of(module):
    """The layers that a module imports, and the other packages."""
    layers = set()
    packages = set()
    for node in nodes_of(module):
        if isinstance(node, ast.Import):
            packages |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.level in (0, len(module.parts)):
            names = [node.module] if node.module else [a.name for a in node.names]
            (layers if node.level else packages).update(n.split(".")[0] for n in names)
    return layers, packages


def test_imports_point_down():
    for module in MODULES:
        layer = Path(module.parts[0]).stem
        layers, packages = imports_of(module)
        upward = {name for name in layers if LAYERS.index(name) > LAYERS.index(layer)}
        assert upward == UPWARD.get(module.as_posix(), set()), module
        assert not packages & {PACKAGE.name, "importlib"}, module
        if layer in ON_ARRAYS:
            assert not packages & {"pandas", "matplotlib"}, module
        if layer == "display":
            assert layers <= {"core", "inputs", "exceptions"}, module


def test_the_registry_of_stored_classes_is_read_from_above_them():
    readers = {
        module.parts[0]
        for module in MODULES
        for node in nodes_of(module)
        if isinstance(node, ast.alias) and node.name == "CLASSES"
    }
    assert readers == {"storage"}
    stored = {cls.__module__.split(".")[1] for cls in CLASSES.values()}
    assert max(map(LAYERS.index, stored)) <= LAYERS.index("storage")


def test_no_object_reads_anothers_underscore_names():
    assert not [
        (module, ast.unparse(node))
        for module in MODULES
        for node in nodes_of(module)
        if isinstance(node, ast.Attribute)
        and node.attr.startswith("_")
        and not node.attr.startswith("__")
        and ast.unparse(node.value) not in ("self", "cls", "super()")
    ]


def test_one_assignment_per_statement():
    assert not [
        (module, ast.unparse(node))
        for module in MODULES
        for node in nodes_of(module)
        if isinstance(node, ast.Assign)
        and isinstance(node.targets[0], ast.Tuple)
        and isinstance(node.value, ast.Tuple)
    ]


def test_tests_mirror_the_folders():
    folders = {module.parent for module in MODULES}
    for folder in folders:
        assert any((ROOT / "tests" / folder).glob("test_*.py")), folder


def test_importing_loads_no_solver_plotting_or_parallel_machinery():
    code = "import sys, statsmodels_varshrink;"
    code += "print({'cvxopt', 'matplotlib', 'joblib', 'tqdm'} & set(sys.modules))"
    assert (
        subprocess.check_output([sys.executable, "-c", code], text=True).strip()
        == "set()"
    )
