"""The head from above: scalp maps, neighbours, and the order of channels by region."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from .. import montage
from .._cap import Cap
from .._checks import Array, find, listing
from ..erps import ERPs
from .notes import wrap
from .style import FAINT, INK, figure, plain

NO_SURFACE = (
    "Scalp maps need four or more channels with known positions, not all in one line. If yours "
    'lack 10-20 names, name the cap or its file, as in erps.replace(positions="biosemi128").'
)
_PIXELS = 64
_REACH = 0.55  # how far colour extends from a channel; a step of the 10-20 system is 0.45


def _cap(channels: Sequence[str], positions: Any) -> Cap:
    """Return the whole cap that `positions` stands for. It may also be an `ERPs`."""
    if isinstance(positions, ERPs):
        return positions._cap
    if positions is None or isinstance(positions, Cap | np.ndarray | list):
        return Cap({}).placed(positions, channels)
    sites = montage.own_positions(positions)
    return Cap.of(sites, sites.values())


def flat(channels: Sequence[str], positions: Any = None) -> Array:
    """Return channel × (right, front), with Fpz, T7 and Oz near radius 1; NaN where unknown."""
    cap = _cap(channels, positions)
    names = list(cap.sites)
    rows, xy = cap.layout(names)
    places = dict(zip(cap.standard, montage.flatten(montage.positions(cap.standard))))
    places |= {names[row]: place for row, place in zip(rows, xy)}
    return np.array([places.get(name.strip().casefold(), (np.nan,) * 2) for name in channels])


def spans_a_surface(xy: Array) -> bool:
    """Say whether there are four or more known sites, not all in one line."""
    known = np.unique(xy[np.isfinite(xy[:, 0])], axis=0)
    return len(known) > 3 and int(np.linalg.matrix_rank(known - known.mean(axis=0), tol=0.2)) == 2


def regions(xy: Array) -> dict[str, Array]:
    """Return the rows in each scalp region, ordered so that rows next in line lie close by."""
    x, y = xy.T
    side = (np.hypot(x, y) > 0.88) & (np.abs(y) < 0.5 * np.abs(x))
    areas = {  # name: (its sites, if no earlier area took them; their order)
        "L temporal": (side & (x < 0), y),
        "R temporal": (side & (x > 0), y),
        "Frontal": (y > 0.32, x),
        "Central": (y > -0.14, -x),
        "Occipital": ((np.hypot(x, y) > 0.68) & (y < -0.45), x),
        "Parietal": (np.isfinite(x), x),
        "Other": (np.isnan(x), np.arange(len(x))),
    }
    area = np.argmax([inside for inside, _ in areas.values()], axis=0)
    found = {}
    for i in (0, 2, 3, 5, 4, 1, 6):
        name, (_, key) = list(areas.items())[i]
        if (rows := np.flatnonzero(area == i)).size:
            found[name] = rows[np.argsort(key[rows].round(2), kind="stable")]
    return found


def _outline(ax: Axes, radius: float, colour: str, extent: float) -> None:
    turn = np.exp(2j * np.pi * np.linspace(0, 1, 61))
    ear = 1.035 + 0.045 * turn.real[::4] + 0.16j * turn.imag[::4]
    nose = [-0.13 + 0.99j, 1.15j, 0.13 + 0.99j]
    gap = [complex(np.nan, np.nan)]
    line = radius * np.concatenate([turn, gap, nose, gap, ear, gap, -ear])
    ax.plot(line.real, line.imag, color=colour, lw=0.8, scalex=False, scaley=False)
    wide, high = max(1.1 * radius, extent) + 0.02, max(1.15 * radius, extent) + 0.02
    ax.set(xlim=(-wide, wide), ylim=(-wide, high), aspect="equal")
    ax.set_axis_off()
    ax.set_title(ax.get_title(), y=1)  # a fixed height spares the layout from measuring ticks


@lru_cache(maxsize=8)
def _interpolation(sites: bytes) -> tuple[Array, Array, float]:
    """Return the thin-plate spline as pixel × channel, each pixel's opacity, and the radius."""
    from scipy.interpolate import RBFInterpolator

    xy = np.frombuffer(sites).reshape(-1, 2)
    radius = max(1.0, 1.04 * np.hypot(*xy.T).max())
    axis = radius * (np.arange(_PIXELS) * 2 + 1 - _PIXELS) / _PIXELS
    grid = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    # The trace of smoothing lets two channels share a site, as T3 and T7 do.
    kernel = "thin_plate_spline" if spans_a_surface(xy) else "linear"
    weights = RBFInterpolator(xy, np.eye(len(xy)), kernel=kernel, smoothing=1e-8)(grid)
    nearest = np.linalg.norm(grid[:, None] - xy, axis=-1).min(axis=1)
    return weights, np.clip((_REACH - nearest) / 0.08, 0, 1).reshape(_PIXELS, -1), radius


def colour_scale(values: Array, signed: bool, limit: Any) -> dict[str, Any]:
    """Return the colour map and its ends: red-blue about zero, or yellow-blue from zero."""
    top = limit or float(np.max(np.abs(values), where=np.isfinite(values), initial=0)) or 1.0
    low, high = top if isinstance(top, tuple) else (-top if signed else 0, top)
    return {"cmap": "RdBu_r" if signed else "YlGnBu", "vmin": low, "vmax": high}


def colour_bar(image: Any, label: str, **where: Any) -> None:
    """Add a labelled colour bar, placed by the options of ``Figure.colorbar``."""
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10])
    bar = image.axes.figure.colorbar(image, label=plain(label), ticks=ticks, **where)
    bar.ax.tick_params(labelsize=8)
    bar.ax.set_title("", y=1)


def scalp(
    ax: Axes,
    values: ArrayLike,
    channels: Sequence[str],
    *,
    limit: float | None = None,
    signed: bool = True,
    mask: ArrayLike | None = None,
    label: str | None = None,
    title: str | None = None,
    positions: Any = None,
) -> None:
    """Draw a scalp map, nose upwards. Areas far from every channel stay blank.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    values : array
        One per channel.
    channels : sequence of str
        Names. Those without a position are left out.
    limit : float, optional
        The end of the colour scale.
    signed : bool
        Centre a red-blue scale on zero.
    mask : array of bool, optional
        Channels to mark.
    label, title : str, optional
        A colour bar's label, and the panel's title.
    positions : array, dict, mne.channels.DigMontage or str, optional
        ``erps.positions``, or a cap as in `find_neighbors`. By default, the 10-20 sites.
    """
    if np.shape(values) != (len(channels),):
        raise ValueError(
            f"values must be one number for each of {len(channels)} channels, not "
            f"{np.shape(values)}. Pick one time, or average over a window."
        )
    xy = flat(channels, positions)
    draw_map(ax, np.asarray(values, float), xy, limit=limit, signed=signed, mask=mask)
    if label is not None:
        colour_bar(ax.images[-1], label, ax=ax, shrink=0.7)
    if title:
        ax.set_title(plain(title), fontsize=9, y=1)


def draw_map(
    ax: Axes, values: Array, xy: Array, *, limit: Any, signed: bool = True, mask: Any = None
) -> None:
    """Draw the colours, channels and head of a `scalp` map, at the sites `xy`."""
    known = np.isfinite(xy[:, 0]) & np.isfinite(values)
    if not known.any():
        raise ValueError(NO_SURFACE)
    weights, opacity, radius = _interpolation(xy[known].tobytes())
    image = ax.imshow(
        (weights @ values[known]).reshape(opacity.shape),
        alpha=opacity,
        origin="lower",
        extent=(-radius, radius, -radius, radius),
        interpolation="bilinear",
        interpolation_stage="rgba",
        **colour_scale(values[known], signed, limit),
    )
    image.set_clip_path(Circle((0, 0), radius, transform=ax.transData))
    dense = known.sum() > 70
    ax.plot(*xy[known].T, ".", color=INK, ms=1.2 if dense else 2, mew=0)
    if mask is not None:
        marked = xy[known & np.asarray(mask, bool)]
        ax.plot(*marked.T, "o", mfc="white", mec="black", ms=2.4 if dense else 3.6, mew=0.6)
    _outline(ax, 1.0, INK, radius)


def map_row(
    ax: Axes,
    maps: Array,
    xy: Array,
    titles: Sequence[str],
    label: str,
    *,
    signed: bool = True,
    masks: Array | None = None,
) -> None:
    """Put a row of scalp maps, on one scale and with its colour bar, in the place of `ax`."""
    fig, place = ax.figure, ax.get_subplotspec()
    assert isinstance(fig, Figure) and place is not None
    ax.remove()
    spare = max(0.01, (place.get_position(fig).width * fig.get_figwidth() / 1.7 - len(maps)) / 2)
    grid = place.subgridspec(1, len(maps) + 2, width_ratios=[spare, *[1] * len(maps), spare])
    heads = [fig.add_subplot(grid[i + 1]) for i in range(len(maps))]
    limit = colour_scale(maps[:, np.isfinite(xy[:, 0])], signed, None)["vmax"]
    for i, head in enumerate(heads):
        values, mask = np.clip(maps[i], -limit, limit), None if masks is None else masks[i]
        draw_map(head, values, xy, limit=limit, signed=signed, mask=mask)
        head.set_title(plain(titles[i]), fontsize=9, y=1)
    colour_bar(
        head.images[0], wrap(label, 1.4, 10, 4), cax=head.inset_axes((1.08, 0.05, 0.06, 0.9))
    )


def plot_neighbors(
    channels: Iterable[str] | ERPs,
    neighbors: ArrayLike | None = None,
    *,
    highlight: str | None = None,
    positions: Any = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw the head from above, nose upwards, with a line between each two neighbours.

    Parameters
    ----------
    channels : sequence of str, or ERPs
        Names, or data with their own positions.
    neighbors : array of bool, channel × channel, optional
        By default those that a cluster test would use.
    highlight : str, optional
        A channel whose links to colour.
    positions : array, dict, mne.channels.DigMontage or str, optional
        ``erps.positions``, or a cap as in `find_neighbors`.
    ax : Axes, optional
        Draw here and not in a new figure.
    """
    if isinstance(channels, ERPs):
        channels, positions = channels.channels, channels if positions is None else positions
    names = [channels] if isinstance(channels, str) else list(channels)
    if neighbors is None and isinstance(positions, ERPs | np.ndarray | None):
        neighbors = _cap(names, positions).neighbors(names)[0]
    elif neighbors is None:
        neighbors = montage.find_neighbors(names, positions=positions)
    links = np.asarray(neighbors)
    if links.shape != (len(names),) * 2:
        raise ValueError(f"neighbors must be {len(names)} × {len(names)}, not {links.shape}.")
    links = links.astype(bool) & ~np.eye(len(names), dtype=bool)
    xy = flat(names, positions)
    known = np.isfinite(xy[:, 0])
    if not known.any():
        raise montage.no_position(names)
    ax = ax or figure(height=5.2)[1]
    ax.add_collection(LineCollection(list(xy[np.argwhere(np.triu(links))]), color="#9DB4CC", lw=1))
    if highlight is not None:
        row = find(highlight, names, "channel")
        own = [xy[[row, int(other)]] for other in np.flatnonzero(links[row])]
        ax.add_collection(LineCollection(own, color="#CC3311", lw=2))
    box = {"boxstyle": "round,pad=0.15", "fc": "white", "lw": 0.5}
    style: dict[str, Any] = {"size": 8 if len(names) < 40 else 5.5, "ha": "center", "va": "center"}
    for i in np.flatnonzero(known):
        edge = {**box, "ec": FAINT if links[i].any() else "#CC3311"}
        ax.text(xy[i, 0], xy[i, 1], plain(names[i]), color=INK, bbox=edge, **style)
    _outline(ax, 1.1, FAINT, np.abs(xy[known]).max() + 0.08)
    alone = int((~links.any(axis=1)).sum())
    title = f"{links.sum(axis=1).mean():.1f} neighbours per channel"
    title += f"; {alone} with none" if alone else ""
    if not known.all():
        title += f"\nNo position for {listing(np.array(names)[~known], 5)}"
    ax.set_title(plain(title), fontsize=10, fontweight="bold")
    return ax.figure  # type: ignore[return-value]
