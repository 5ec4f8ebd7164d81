import numpy as np
import pytest

import erpcourse as erp
from erpcourse import montage, teach
from erpcourse.plot.head import flat, regions
from erpcourse.simulate.topographies import CAP


def value_at(image, x, y):
    left, right, *_ = image.get_extent()
    column, row = ((np.array([x, y]) - left) / (right - left) * len(image.get_array())).astype(int)
    return image.get_array()[row, column], image.get_alpha()[row, column]


def test_a_map_takes_each_channels_value_at_its_place():
    values = montage.positions(CAP) @ [10, 20, 0]  # rises to the right, and faster to the front
    _, ax = teach.figure()
    teach.scalp(ax, values, CAP)
    drawn = [value_at(ax.images[0], *xy)[0] for xy in flat(CAP)]
    np.testing.assert_allclose(drawn, values, atol=0.03 * np.ptp(values))
    assert value_at(ax.images[0], 0, 0.8)[0] > value_at(ax.images[0], 0.8, 0)[0] > 0


def test_no_colour_is_invented_far_from_the_channels():
    _, ax = teach.figure()
    teach.scalp(ax, [1, 2, 3, 4, 5, 99], ["P3", "Pz", "P4", "O1", "O2", "HEOG"])
    assert value_at(ax.images[0], 0, 0.8)[1] == 0 and value_at(ax.images[0], 0, -0.6)[1] == 1
    assert ax.images[0].get_clim() == (-5, 5)


def test_regions_hold_each_channel_once():
    names = [*CAP, "HEOG"]
    areas = {area: [names[i] for i in rows] for area, rows in regions(flat(names)).items()}
    assert sorted(name for found in areas.values() for name in found) == sorted(names)
    expected = ["T7", "Fz", "Cz", "Pz", "Oz", "T8", "HEOG"]
    assert all(name in found for name, found in zip(expected, areas.values(), strict=True))


def test_ordering_by_region_holds_clusters_together():
    near = np.linalg.norm(montage.positions(CAP)[:, None] - montage.positions(CAP), axis=-1) < 0.07
    order = np.concatenate(list(regions(flat(CAP)).values()))
    by_region, as_listed, by_name = (
        (np.diff(near[:, rows].astype(int), prepend=0) == 1).sum(axis=1).mean()
        for rows in (order, np.arange(len(CAP)), np.argsort(CAP))
    )
    assert by_region < as_listed < by_name


@pytest.mark.filterwarnings("ignore:No p value can reach")
@pytest.mark.parametrize("cap", ["egi", "biosemi"])
def test_files_with_their_own_positions_give_maps(data_dir, cap):
    erps = erp.read(str(data_dir / "as_saved" / cap / "{participant}-ave.fif"))
    maps = np.broadcast_to(100 * erps.positions[:, 1:2], erps.data.shape)
    erps = erps.replace(data=erps.data / 100 + maps)  # positive at the front
    name = erps.conditions[0]
    (image,) = erp.t_test(erps, name).plot(kind="scalp").axes[0].images
    assert value_at(image, 0, 0.8)[0] > value_at(image, 0, 0)[0] > value_at(image, 0, -0.8)[0]
    assert erp.tct(erps, name, null="sign_flip", n_permutations=20, rng=0).plot().axes[0].child_axes
    (ax,) = teach.plot_neighbors(erps).axes
    assert len(ax.texts) == len(erps.channels) and "none" not in ax.get_title()
