from . import simulate, studies, teach
from .analysis.planning import plan_study
from .analysis.run import analyze
from .erps import ERPs
from .io.datasets import example_data
from .io.files import read
from .io.frames import from_frame
from .io.mne_objects import from_mne
from .montage import find_neighbors
from .stats.measures.jackknife import latency_test
from .stats.measures.quality import sme
from .stats.measures.waveform import measure
from .stats.pointwise.anova import anova, mean_amplitude_anova
from .stats.pointwise.corrections import bonferroni, cluster_mass, fdr, max_statistic
from .stats.pointwise.depth import cluster_depth
from .stats.pointwise.regression import regression
from .stats.pointwise.successive import successive_windows
from .stats.pointwise.t_test import t_test
from .stats.pointwise.tfce import tfce
from .stats.roi.assumptions import check_assumptions
from .stats.roi.inference import roi_test
from .stats.roi.orthogonality import selection_covariance
from .stats.roi.selection import aggregate, select_roi
from .stats.topography.tanova import tanova
from .stats.topography.tct import tct
from .stats.wavelets import time_frequency

__version__: str

__all__ = [
    "ERPs",
    "aggregate",
    "analyze",
    "anova",
    "bonferroni",
    "check_assumptions",
    "cluster_depth",
    "cluster_mass",
    "example_data",
    "fdr",
    "find_neighbors",
    "from_frame",
    "from_mne",
    "latency_test",
    "max_statistic",
    "mean_amplitude_anova",
    "measure",
    "plan_study",
    "read",
    "regression",
    "roi_test",
    "select_roi",
    "selection_covariance",
    "simulate",
    "sme",
    "studies",
    "successive_windows",
    "t_test",
    "tanova",
    "tct",
    "teach",
    "tfce",
    "time_frequency",
]
