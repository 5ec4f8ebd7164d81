"""Import paths of result classes that earlier releases documented, and where they lead now."""

import importlib
import sys
from functools import partial
from types import ModuleType
from typing import Any

MOVED = {  # old module: (new module, its documented classes)
    "stats.anova": ("stats.pointwise.anova", ["MeanAmplitudeAnova"]),
    "stats.assumptions": ("stats.roi.assumptions", ["Assumptions"]),
    "stats.gfp_result": ("stats.topography.results", ["TopographicResult"]),
    "stats.orthogonality": ("stats.roi.orthogonality", ["SelectionCovariance"]),
    "stats.results": ("stats.pointwise.results", ["Cluster", "Effect", "Result"]),
    "stats.roi_results": ("stats.roi.results", ["ROI", "ROITest"]),
    "studies.planning": ("analysis.planning", ["Plan"]),
}


def keep_old_paths(package: str) -> None:
    """Give `package` a stand-in for each module that left it. The new one loads on first use."""
    for old in MOVED:
        parent, _, name = f"erpcourse.{old}".rpartition(".")
        if parent == package:
            module = sys.modules[f"{parent}.{name}"] = ModuleType(f"{parent}.{name}")
            vars(module)["__getattr__"] = partial(_forward, old)
            setattr(sys.modules[parent], name, module)


def _forward(old: str, name: str) -> Any:
    new, classes = MOVED[old]
    if name not in classes:
        raise AttributeError(f"erpcourse.{old} is now erpcourse.{new}, and keeps no {name!r}.")
    return getattr(importlib.import_module(f"erpcourse.{new}"), name)
