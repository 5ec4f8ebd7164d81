"""Notice unequal or skewed noise, which makes pooled and permuted p values too small.

Each participant's scores have a covariance, taken over all points. Box's (1954) approximation
turns the differences between groups, or between levels, into a false positive rate. A caution
needs that rate to be too high, and the inequality to be more than chance.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from ..._checks import Array
from ..cautions import Caution
from .models import Model, f_model
from .slopes import Slope

_TAIL = 0.001  # corrections look far into the tail, where unequal noise does most harm
_MOST_INFLATION = 1.5
_CHANCE = 0.005
_CHANCE_OF_GROUPS = 0.02  # for a map; only a harmful difference counts, which is about half of them
_OUTLYING = 3.5  # times the median participant's standard deviation
_LARGE_GROUP = 20  # from here on, Welch's degrees of freedom hold far into the tail
_SMALL_GROUP = 8  # below this they fail there even on equal noise, and below 6 so do sign flips
_FEWEST_DF = 4
_LEVELS = "The differences between levels are not equally variable"
_REMEDY = "Give equal_var=False."
_UNAFFECTED = "Permutation tests are not affected by this."


def noise_cautions(
    model: Model,
    groups: tuple[str, ...],
    n_trials: Array | None,
    equal_var: bool,
    greenhouse_geisser: bool = False,
    skew: bool = True,
) -> tuple[tuple[Caution, ...], tuple[Caution, ...]]:
    """Return the cautions about an effect, and those that concern only its smallest p values.

    Corrected degrees of freedom repair a p value near .05, but less well one near .001.
    """
    found = unequal_noise(model, groups, n_trials)
    of_levels = [caution for caution in found if caution.cause.startswith(_LEVELS)]
    repaired = of_levels if greenhouse_geisser else []
    if not equal_var:
        repaired = list(found) if min(model.sizes) < _LARGE_GROUP else of_levels
    cautions = [c._replace(parametric=c not in repaired) for c in found] if equal_var else []
    tail = tuple(map(in_the_tail, repaired[:1]))
    if not equal_var and groups:
        cautions, small = _small_group(model.sizes, groups)
        tail = small or tail
    return (*cautions, *(skewed(model) if skew else ())), tail


def _small_group(
    sizes: tuple[int, ...], names: tuple[str, ...]
) -> tuple[list[Caution], tuple[Caution, ...]]:
    """Return the cautions, and those for the tail, where a variance rests on a few people."""
    n = min(sizes)
    if n >= _SMALL_GROUP or (n > 3 and max(sizes) < 1.5 * n):
        return [], ()
    cause = f"The variance of group {names[sizes.index(n)]} rests on only {n} participants"
    if n <= 3:
        return [Caution(cause, "Collect more, or treat the result as a description.")], ()
    if n >= 6:
        return [], (in_the_tail(Caution(cause, "")),)
    remedy = (
        "Test one mean amplitude in a window fixed in advance, or give equal_var=True if you "
        "have reason to think that the groups are equally variable."
    )
    return [Caution(cause, remedy, parametric=False)], (Caution(cause, remedy, permutation=False),)


def few_deciders(model: Slope, predictor: str) -> tuple[Caution, ...]:
    """Return a caution where an unpooled slope's error rests on a few extreme participants."""
    if model.df >= _FEWEST_DF:
        return ()
    cause = (
        f"A few participants with extreme values of {predictor} decide the slope and its error "
        f"({model.df:.1f} degrees of freedom)"
    )
    return (Caution(cause, "Transform the predictor, as with ranks or logarithms, or add people."),)


def in_the_tail(caution: Caution) -> Caution:
    """Turn a caution about unequal noise into what is left of it with corrected df."""
    return Caution(
        f"{caution.cause}, and corrected degrees of freedom allow for that too little at the very "
        "small p values on which this correction rests",
        "Use max_statistic or cluster_mass on an effect with equal_var=False.",
        permutation=False,
    )


def uneven_scatter(model: Slope, predictor: str) -> tuple[Caution, ...]:
    """Return a caution where those with most say in a slope are clearly the more variable."""
    if model.flat.all():
        return ()
    residuals, say = model.residuals()[:, 0, ~model.flat.ravel()], model.effect_rows()[0] ** 2
    noise = np.mean(residuals**2 / np.sum(residuals**2, axis=0), axis=1)
    noise /= np.maximum(1 - model.leverage, 1e-12)
    if np.ptp(say) < 1e-9 or not _inflated(model, 1, 1, bias=say @ noise / noise.mean()):
        return ()
    sd = np.sqrt(noise)[:, None]
    trend = min(Slope(sd, say, alternative="greater").pvalue, Slope(sd, model.predictor).pvalue)
    if trend > _CHANCE_OF_GROUPS / 2 and not _has_outlier(sd):
        return ()
    cause = (
        f"Participants are not equally variable: those furthest from the mean of {predictor} vary "
        "most"
    )
    return (Caution(cause, _REMEDY),)


def skewed(model: Model) -> tuple[Caution, ...]:
    """Return a caution where values tested against zero are clearly skewed, over the whole map."""
    n, n_scores = model.scores.shape[:2]
    if model.between or n_scores > 1 or n < 6 or model.flat.all():
        return ()
    residuals = model.residuals()[:, 0, ~model.flat.ravel()]
    squares = residuals * residuals
    cubes = (squares * residuals) @ squares.mean(axis=0) ** -1.5 / residuals.shape[1]
    skewness = cubes.mean()
    # By Edgeworth's expansion, skewness multiplies the tails of t by exp(± shift).
    shift = skewness * special.ndtri(_TAIL) ** 3 / (3 * np.sqrt(n))
    sides = {"two-sided": np.cosh(shift), "greater": np.exp(shift), "less": np.exp(-shift)}
    inflation = sides[model.alternative if model.kind == "t" else "two-sided"]
    clear = abs(skewness) * np.sqrt(n) > -special.stdtrit(n - 1, _CHANCE / 2) * cubes.std(ddof=1)
    if inflation <= _MOST_INFLATION or not clear:
        return ()
    cause = f"The tested values are skewed (skewness {skewness:.1f} over all points)"
    remedy = (
        "Compare two conditions with equally many trials: when they do not differ, their "
        "difference is symmetric."
    )
    return (Caution(cause.replace("-", "−"), remedy),)


def unequal_noise(
    model: Model,
    groups: tuple[str, ...],
    n_trials: Array | None = None,
    *,
    studentized: bool = True,
) -> tuple[Caution, ...]:
    """Return a caution for groups, and one for levels, where they clearly differ in noise.

    `n_trials` is participant × cell. Counts that predict the inequality show that it is not chance.
    A statistic that is not `studentized`, such as GFP, does not suffer from an unsteady error term.
    """
    sizes, n_scores = np.array(model.sizes), model.scores.shape[1]
    if len(sizes) == n_scores == 1 or model.flat.all():
        return ()
    residuals = model.residuals()[..., ~model.flat.ravel()]
    residuals /= np.sqrt(np.einsum("nsp,nsp->p", residuals, residuals))  # points count equally
    seen = residuals @ residuals.swapaxes(1, 2)
    seen *= (sizes / np.maximum(sizes - 1, 1))[model.groups, None, None]
    expected = None
    if n_trials is not None:
        expected = (model.contrasts / n_trials[:, None]) @ model.contrasts.T
    found = [_levels(model, seen, expected)] if n_scores > 1 else []
    if len(sizes) > 1 and sizes.min() > 1:
        found.append(_groups(model, seen, expected, groups, studentized))
    return tuple(caution for caution in found if caution)


def _groups(
    model: Model, seen: Array, expected: Array | None, names: tuple[str, ...], studentized: bool
) -> Caution | None:
    sizes = np.array(model.sizes)

    def variances(covariances: Array) -> Array:
        return np.bincount(model.groups, np.einsum("nss->n", covariances)) / sizes

    def harmful(covariances: Array | None) -> bool:
        if covariances is None:
            return False
        v = variances(covariances)
        effect, squares = (model.tested * sizes * v) @ model.tested.T, (sizes - 1) @ v
        bias = np.diag(effect).mean() * (sizes - 1).sum() / squares
        kept = squares**2 / ((sizes - 1) @ v**2 * (sizes - 1).sum()) if studentized else 1
        return _inflated(model, _sphericity(effect), kept, bias)

    if not harmful(seen):
        return None
    noise = np.sqrt(np.einsum("nss->n", seen))[:, None, None]
    levene = f_model(noise, [1], [], model.groups, between=True)
    by_counts = harmful(expected)
    chance = _CHANCE_OF_GROUPS if model.flat.size > 1 else _CHANCE
    if not (by_counts or _chance(levene, sizes.min() - 1) < chance or _has_outlier(noise)):
        return None
    sd = np.sqrt(variances(seen))
    noisy, quiet = (f"{names[i]} (n = {sizes[i]})" for i in (sd.argmax(), sd.argmin()))
    ratio = f"{sd.max() / sd.min():.1f} times" if sd.max() < 100 * sd.min() else "far above"
    cause = f"The groups are not equally variable: the standard deviation of {noisy} is {ratio} "
    cause += f"that of {quiet}{', in line with their trial counts' * by_counts}"
    if model.between or model.df_effect > 1:
        return Caution(cause, _REMEDY)
    return Caution(cause, f"{_REMEDY} {_UNAFFECTED}", permutation=False)  # signs flip


def _levels(model: Model, seen: Array, expected: Array | None) -> Caution | None:
    def harmful(covariances: Array | None) -> bool:
        epsilon = 1.0 if covariances is None else _sphericity(covariances.mean(axis=0))
        return _inflated(model, epsilon, epsilon)

    if not harmful(seen):
        return None
    # Under sphericity, each participant's covariance departs from a sphere in a random direction.
    n, k = seen.shape[:2]
    size = np.einsum("nss->n", seen)[:, None, None]
    shapes = (seen - size * np.eye(k) / k) / np.where(size > 0, size, 1)
    departure = Model(shapes.reshape(n, -1, 1), np.ones(1), None, False)
    by_counts, free = harmful(expected), (k * (k + 1) / 2 - 1) / k**2
    if not by_counts and _chance(departure, n - len(model.sizes), free) >= _CHANCE:
        return None
    cause = f"{_LEVELS} (ε = {_sphericity(seen.mean(axis=0)):.2f} over all points)"
    cause += ", in line with their unequal trial counts" * by_counts
    if model.between:
        return Caution(cause, f"{_REMEDY} {_UNAFFECTED}", permutation=False)
    return Caution(cause, _REMEDY)


def _has_outlier(sd: Array) -> bool:
    """Say whether someone varies far more than the others, and by more than those differ."""
    low, median, high = np.percentile(sd, [25, 50, 75])
    return bool(sd.max() > max(_OUTLYING * median, median + 6 * (high - low)))


def _sphericity(covariance: Array) -> float:
    return float(np.trace(covariance) ** 2 / (len(covariance) * np.sum(covariance**2)))


def _inflated(model: Model, effect: float, error: float, bias: float = 1.0) -> bool:
    """Say whether F passes too often if it is `bias` times too large, with these shares of df."""
    critical = special.fdtri(model.df_effect, model.df_error, 1 - _TAIL)
    rate = special.fdtrc(model.df_effect * effect, model.df_error * error, critical / bias)
    return bool(rate > _MOST_INFLATION * _TAIL)


def _chance(test: Model, df: int, free: float = 1.0) -> float:
    """Return p for squared residuals with `df` degrees of freedom, whose dependence inflates F."""
    f = test.statistic.item() * (df - 1) / df
    return float(special.fdtrc(test.df_effect * free, test.df_error * free, f))
