import ast
import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

import erpcourse as erp

PACKAGE = Path(erp.__file__).parent
LAYERS = {"io": 1, "simulate": 1, "stats": 2, "studies": 3, "teach": 4, "cli": 5, "__main__": 6}
MODULES = [p.relative_to(PACKAGE) for p in sorted(PACKAGE.rglob("*.py"))]


def imports(module):
    package = ".".join(["erpcourse", *module.parts[:-1]])
    for node in ast.walk(ast.parse((PACKAGE / module).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("module", MODULES, ids=Path.as_posix)
def test_imports_point_one_way(module):
    layer = module.with_suffix("").parts[0]
    for top, part, *_ in (f"{name}.".split(".") for name in imports(module)):
        if top == "erpcourse":
            assert LAYERS.get(part, 0) <= LAYERS.get(layer, 0)
            assert (layer, part) != ("stats", "simulate")
        if top in ("matplotlib", "IPython", "ipywidgets"):
            assert layer in ("teach", "_plottable")
        assert (layer, top) != ("stats", "pathlib")


@pytest.mark.parametrize("namespace", [erp, erp.simulate, erp.studies, erp.teach])
def test_public_names_are_documented_in_the_reference(namespace):
    page = (Path(__file__).parents[1] / "book" / "api.md").read_text(encoding="utf-8")
    for name in namespace.__all__:
        assert getattr(namespace, name).__doc__
        assert f"{namespace.__name__}.{name}" in page


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, erpcourse; erpcourse.ERPs; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"mne", "matplotlib", "numba", "pandas", "scipy.stats"} & set(loaded)


def test_importing_the_studies_does_not_load_the_compiler():
    code = "import sys, erpcourse.studies; print(*sys.modules)"
    assert "numba" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()
