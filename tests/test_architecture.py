import ast
import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

import erpcourse as erp

PACKAGE = Path(erp.__file__).parent
BASE = {"erps", "montage"}  # and the modules whose names start with an underscore
LIBRARY = {"io", "simulate", "stats", "plot", "analysis"}
MAY_IMPORT = {
    "stats": {"io"},  # to take MNE's Epochs
    "simulate": {"io"},
    "plot": {"stats"},
    "analysis": LIBRARY,
    "studies": {"simulate", "stats"},
    "teach": LIBRARY | {"studies", ""},  # exercises import the package as a student does
    "site": LIBRARY | {"studies", "teach"},
    "cli": LIBRARY | {"studies", "teach", "site"},
    "__main__": {"cli"},
}
USERS = {
    "matplotlib": {"plot", "analysis", "teach", "site", "_plottable"},
    "IPython": {"teach", "site"},
    "ipywidgets": {"teach"},
    "numba": {"_jit"},
}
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
        if top == "erpcourse" and not part.startswith("_"):
            assert part in BASE | {layer} | MAY_IMPORT.get(layer, set())
        assert layer in USERS.get(top, {layer})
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


def test_running_and_plotting_an_analysis_loads_nothing_of_the_course():
    code = """
import sys, matplotlib, erpcourse as erp
matplotlib.use("agg")
erps = erp.simulate.noise_bank(["Fz", "Cz", "C3", "C4", "Pz"]).erps(8, [20, 20], rng=0)
a, b = erps.conditions
erps.plot()
erp.cluster_mass(erp.t_test(erps, a, b), n_permutations=50, rng=0).plot()
erp.roi_test(erps, erp.select_roi(erps), a, b).plot()
erp.tct(erps, a, null="sign_flip", n_permutations=50, rng=0).plot()
erp.plan_study(n_participants=8, n_experiments=4, progress=False).plot()
print(*sys.modules)
"""
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"erpcourse.teach", "erpcourse.site", "erpcourse.studies"} & set(loaded)
    assert "ipywidgets" not in loaded
