"""Where channels lie on the head, and which of them are neighbours."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ._checks import Array, choose, find, listing

if TYPE_CHECKING:
    import mne

    from ._cap import Cap

CIRCUMFERENCE = 0.56  # metres, through Fpz, T7, Oz and T8
REACH = 0.075  # metres: one step of the 10-20 system on that head, and a little more

_OLD_NAMES = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}
_RING = "Fpz Fp1 AF7 F7 FT7 T7 TP7 P7 PO7 O1 Oz O2 PO8 P8 TP8 T8 FT8 F8 AF8 Fp2"
# The sites of the standard whole-head caps.
_LAYOUTS = (
    r"(Fp|O)[12]|[FCP][34z]|[FTP][78]",  # the 19 sites of the 10-20 system
    r"(Fp|O)[12z]|(F|FC|FT|C|T|CP|TP|P)[3478z]",  # 31 sites in five columns
    r"(Fp|O)[12]|Oz|[FCP][34z]|[FTP][78]|(FC|CP)[1256]|(AF|PO)[34]",  # 32 staggered sites
    r"(Fp|O)[12z]|(AF|PO)[3478z]|(F|FC|FT|C|T|CP|TP|P|I)(\d+|z)|(AF|PO)(9|10)",  # a 10-10 cap
    r"(Fp|AF|F|FC|FT|C|T|CP|TP|P|PO|O|I|M|A)(\d+|z)",  # every 10-10 site, mastoids and ears
    r".+",  # the 10-5 system
)


@cache
def _template() -> Any:
    """MNE's positions of the 10-5 system on the Colin27 head, with the landmarks."""
    from mne.channels import get_builtin_montages, make_standard_montage

    name = "colin27_1005" if "colin27_1005" in get_builtin_montages() else "standard_1005"
    template = make_standard_montage(name).get_positions()
    sites = {k: v for k, v in template["ch_pos"].items() if k.casefold() not in _OLD_NAMES}
    return {**template, "ch_pos": {**sites, "O9": sites["I1"], "O10": sites["I2"]}}


@cache
def _head() -> dict[str, Array]:
    """The template made left-right symmetric, centred, and scaled to `CIRCUMFERENCE`."""
    sites, head = _template()["ch_pos"], {}
    for name, xyz in sites.items():
        twin = re.sub(r"\d+", lambda n: str(int(n[0]) + (1 if int(n[0]) % 2 else -1)), name)
        head[name] = (xyz + sites[twin] * [-1, 1, 1]) / 2
    ring = np.array([head[name] for name in _RING.split()])
    scale = CIRCUMFERENCE / np.linalg.norm(ring - np.roll(ring, 1, axis=0), axis=1).sum()
    return {name: (xyz - ring.mean(axis=0)) * scale for name, xyz in head.items()}


@cache
def _spellings() -> dict[str, str]:
    return {name.casefold(): name for name in _head()} | _OLD_NAMES


def canonical(name: str) -> str:
    """Return the standard spelling ("FZ" is "Fz", "T3" is "T7"), or an unknown name unchanged."""
    return _spellings().get(str(name).strip().casefold(), name)


def has_position(name: str) -> bool:
    """Say whether `name` is a site of the 10-20, 10-10 or 10-5 system."""
    return canonical(name) in _head()


def no_position(names: Iterable[str]) -> ValueError:
    """Return the error for channels that cannot be placed."""
    return ValueError(
        f"No scalp position is known for {listing(names, 8)}. Leave these channels out with "
        "erps.pick(channels=...), rename them to 10-20 names with erps.replace(channels=...), "
        "or name your cap or its locations file, as in erps.replace(positions='biosemi128'). "
        "A cluster test also takes neighbors=, a boolean channel × channel matrix of your own."
    )


def _sites(channels: Iterable[str]) -> list[str]:
    names = [canonical(name) for name in channels]
    if unknown := [name for name in names if name not in _head()]:
        raise no_position(unknown)
    return names


def positions(channels: Iterable[str]) -> Array:
    """Return channel × (right, front, up) in metres, on a head of 56 cm circumference."""
    return np.array([_head()[name] for name in _sites(channels)]).reshape(-1, 3)


def distances(channels: Sequence[str], others: Sequence[str], cap: Any = None) -> Array:
    """Return the metres from each of `channels` to each of `others`, on a user's `cap` if given."""
    names = [*channels, *others]
    if cap is not None:
        cap = own_positions(cap)
        xyz = np.array(list(cap.values()))[[find(name, list(cap), "channel") for name in names]]
    elif unknown := [name for name in names if not has_position(name)]:
        raise ValueError(f"No scalp position is known for {listing(unknown)}. Give positions=.")
    else:
        xyz = positions(names)
    return np.linalg.norm(xyz[: len(channels), None] - xyz[len(channels) :], axis=-1)


def flatten(xyz: Array) -> Array:
    """Project sites to (right, front) by their angle from the vertex: Fpz, T7 and Oz lie near 1."""
    x, y, z = xyz.T
    radius, angle = np.arctan2(np.hypot(x, y), z) / (np.pi / 2), np.arctan2(y, x)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def mappable(channels: Iterable[str]) -> list[int]:
    """Return the rows for a scalp map: each known site once, or none if they span no area."""
    rows = {canonical(name): i for i, name in enumerate(channels) if has_position(name)}
    xy = positions(rows)[:, :2]
    spread = len(rows) > 3 and np.linalg.matrix_rank(xy - xy.mean(axis=0), tol=0.02) == 2
    return list(rows.values()) if spread else []


def info(
    channels: Iterable[str], sfreq: float, cap: Cap | None = None, kind: str = "eeg"
) -> mne.Info:
    """Return MNE's description of these EEG channels, with the positions that are known."""
    import mne

    names = [str(name) for name in channels]
    cap = cap or _whole_cap(None, names)
    if cap.own:
        frame: dict[str, Any] = {"coord_frame": "head"}
        known = {n: xyz for n, xyz in zip(names, cap.positions(names)) if np.isfinite(xyz).all()}
    else:
        frame = _template()
        known = {n: frame["ch_pos"][canonical(n)] for n in names if not cap.unplaced([n])}
    result = mne.create_info(names, sfreq, kind)
    if kind != "eeg":  # MNE sets a montage only on electrodes
        for channel in result["chs"]:
            channel["loc"][:3] = cap.positions([channel["ch_name"]])[0]
    elif known:
        sites = mne.channels.make_dig_montage(**{**frame, "ch_pos": known})
        result.set_montage(sites, on_missing="ignore", verbose="error")
    return result


def _whole_cap(source: Any, channels: Sequence[str]) -> Cap:
    from ._cap import Cap

    return getattr(source, "_cap", source) or Cap.of(channels)


def default_neighbors(
    source: Any, channels: Sequence[str] | None = None
) -> tuple[Array, list[str]]:
    """Return the links that a cluster test uses by default, and the channels with no place.

    `source` is an `ERPs`, its `_cap`, or None to judge by the names alone. A few channels with no
    place get no links, and the caller warns of them. More are an error.
    """
    names = list(source.channels if channels is None else channels)
    return _whole_cap(source, names).neighbors(names)


def map_layout(source: Any, channels: Sequence[str] | None = None) -> tuple[list[int], Array]:
    """Return the rows for a scalp map and their (right, front). `source` is as above."""
    names = list(source.channels if channels is None else channels)
    return _whole_cap(source, names).layout(names)


def find_neighbors(
    channels: str | Iterable[str],
    *,
    method: str = "distance",
    distance: float | None = None,
    positions: Mapping[str, Any] | mne.channels.DigMontage | str | None = None,
) -> Array:
    """Say which channels are neighbours, for a cluster test.

    Neighbours are found on the whole head and then picked by name. Whether two channels are
    neighbours therefore never depends on which others you list, or on their order.

    Parameters
    ----------
    channels : sequence of str
        Names from the 10-20, 10-10 or 10-5 system in any letter case, or those of `positions`.
    method : {"distance", "triangulation"}
        "distance" links sites within 7.5 cm that have no other site between them.
        "triangulation" links the corners of Delaunay triangles, up to 9 cm apart. Both are applied
        to standard caps from 19 channels up, and a link in any of them counts, so that sparse
        and dense caps are both connected.
    distance : float, optional
        Metres in a straight line; the standard head's circumference is 56 cm. With "distance",
        link *every* pair this close. With "triangulation", the longest link to keep.
    positions : dict, mne.channels.DigMontage or str, optional
        Your whole cap in place of the standard ones: ``{name: (x, y, z)}`` in metres, a montage,
        the name of one of MNE's, such as ``"GSN-HydroCel-128"``, or a locations file.

    Returns
    -------
    array of bool, channel × channel
        Symmetric, and false on the diagonal.
    """
    method = choose(method, ("distance", "triangulation"), "method")
    if distance is not None and not (isinstance(distance, numbers.Real) and 0 < distance < 0.5):
        raise ValueError(f"distance is in metres (7.5 cm is 0.075), and cannot be {distance!r}.")
    names = [channels] if isinstance(channels, str) else list(channels)
    if len(names) < 2:
        return np.zeros((len(names), len(names)), bool)
    if positions is None:
        order = list(_head())
        rows = [order.index(name) for name in _sites(names)]
        links = _standard_links(method, distance)
    else:
        cap = own_positions(positions)
        order = sorted(cap)
        rows = [find(name, order, "channel (it is not in positions=)") for name in names]
        links = _links(np.array([cap[name] for name in order]), method, distance)
    return links[np.ix_(rows, rows)] & ~np.eye(len(rows), dtype=bool)


def own_positions(given: Any) -> dict[str, Array]:
    """Check a user's positions, and return them by name."""
    from ._cap import load

    given = load(given)
    if hasattr(given, "get_positions"):  # MNE marks a missing position with NaN
        given = {k: v for k, v in given.get_positions()["ch_pos"].items() if np.isfinite(v).all()}
    if not isinstance(given, Mapping) or not given:
        raise ValueError("positions must be {name: (x, y, z)}, an MNE montage, its name or a file.")
    cap = {str(name): np.asarray(xyz, float) for name, xyz in given.items()}
    if bad := [k for k, xyz in cap.items() if xyz.shape != (3,) or not np.isfinite(xyz).all()]:
        raise ValueError(f"positions needs three finite numbers (x, y, z) for {listing(bad)}.")
    if (size := np.ptp(list(cap.values()), axis=0).max()) > 0.5:
        raise ValueError(f"positions span {size:g}. Give them in metres: a head spans about 0.2.")
    return cap


@cache
def _standard_links(method: str, distance: float | None) -> Array:
    names = [{"O9": "I1", "O10": "I2"}.get(name, name) for name in _head()]
    xyz, links = positions(names), np.zeros((len(names), len(names)), bool)
    for layout in _LAYOUTS:
        inside = np.array([re.fullmatch(layout, name) is not None for name in names])
        links[np.ix_(inside, inside)] |= _links(xyz[inside], method, distance)
    return links


def _links(xyz: Array, method: str, distance: float | None) -> Array:
    """Link the sites of one whole head. Sites in the same place share their links."""
    xyz, rows = np.unique(xyz, axis=0, return_inverse=True)
    apart = np.linalg.norm(xyz[:, None] - xyz, axis=-1)
    if method == "triangulation":
        links = _triangles(xyz) & (apart <= (distance or 1.2 * REACH))
    elif distance is not None:
        links = apart <= distance
    else:
        links = apart <= REACH
        # A site lies between two others when they are more than 120° apart as seen from it.
        for a, b in np.argwhere(np.triu(links, 1)):
            between = apart[a] ** 2 + apart[b] ** 2 + apart[a] * apart[b] < apart[a, b] ** 2
            links[a, b] = links[b, a] = not between.any()
    return (links | (apart == 0))[np.ix_(rows.ravel(), rows.ravel())]


def directions(xyz: Array) -> Array:
    """Return unit vectors from the centre of the sphere that fits the sites best."""
    fit = np.linalg.lstsq(np.c_[2 * xyz, np.ones(len(xyz))], (xyz**2).sum(axis=1))[0]
    return (xyz - fit[:3]) / np.linalg.norm(xyz - fit[:3], axis=1, keepdims=True)


def _triangles(xyz: Array) -> Array:
    """Delaunay triangulation on a sphere, which is the convex hull. Ties keep both diagonals."""
    from scipy.spatial import ConvexHull

    if np.linalg.matrix_rank(xyz - xyz.mean(axis=0), tol=1e-6) < 3:
        raise ValueError("Triangulation needs a whole cap in three dimensions. Use distance=.")
    points = directions(xyz)
    planes = ConvexHull(points).equations
    corners = (np.abs(planes[:, :3] @ points.T + planes[:, 3:]) < 1e-9).astype(float)
    return corners.T @ corners > 0
