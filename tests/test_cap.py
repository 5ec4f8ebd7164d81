import mne
import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

import erpcourse as erp
from erpcourse import montage

SITES = mne.channels.make_standard_montage("biosemi32").ch_names
BIOSEMI = [f"{bank}{i}" for bank in "ABCD" for i in range(1, 33)]


def made(channels, **options):
    data = np.arange(1.0, 2 * len(channels) + 1).reshape(1, 1, -1, 2)
    return erp.ERPs(data, times=[0, 0.01], channels=channels, conditions=["a"], **options)


def as_mne_places(name):
    cap = mne.channels.make_standard_montage(name)
    info = mne.create_info(cap.ch_names, 100, "eeg").set_montage(cap)
    return cap, np.array([channel["loc"][:3] for channel in info["chs"]])


def test_every_way_to_give_positions_agrees_with_mne(tmp_path):
    cap, xyz = as_mne_places("biosemi128")
    rows = [f"{n}\t{x}\t{y}\t{z}" for n, (x, y, z) in zip(BIOSEMI, xyz * 1000)]
    (tmp_path / "electrodes.tsv").write_text("\n".join(["name\tx\ty\tz", *rows]))
    rows = [f"1\t{n}\t{y}\t{-x}\t{z}" for n, (x, y, z) in zip(BIOSEMI, xyz * 100)]
    (tmp_path / "cap.ced").write_text("\n".join(["Number\tlabels\tX\tY\tZ", *rows]))
    by_name = {name.lower(): row for name, row in zip(BIOSEMI[::-1], xyz[::-1])}
    for given in [xyz, by_name, "BioSemi128", cap, *tmp_path.iterdir()]:
        np.testing.assert_allclose(made(BIOSEMI, positions=given).positions, xyz, atol=1e-7)
    assert made(SITES).positions is None


def test_positions_follow_their_channels():
    erps = made(BIOSEMI, positions="biosemi128")
    part = erps.pick(channels=["D5", "a2"]).replace(n_trials=3)
    assert np.array_equal(part.positions, erps.positions[[100, 1]])
    assert np.array_equal(part.replace(channels=["x", "y"]).positions, part.positions)
    pooled = erps.replace(channels=["ROI"], data=erps.data.mean(axis=2, keepdims=True))
    assert pooled.positions is None and erps.replace(positions=None).positions is None
    fewer = erps.replace(channels=["A2", "A3", "ROI"], data=erps.data[:, :, :3])
    assert np.array_equal(fewer.positions, [*erps.positions[1:3], [np.nan] * 3], equal_nan=True)
    stored = [channel["loc"][:3] for channel in part.to_mne()["1"][0].info["chs"]]
    np.testing.assert_allclose(stored, part.positions)


def test_own_positions_give_neighbours_of_the_whole_cap_and_a_map():
    erps = made(BIOSEMI, positions="biosemi128")
    links, unplaced = montage.default_neighbors(erps)
    assert not unplaced and connected_components(links)[0] == 1
    assert np.array_equal(
        links, erp.find_neighbors(BIOSEMI, positions=dict(zip(BIOSEMI, erps.positions)))
    )
    part, _ = montage.default_neighbors(erps.pick(channels=BIOSEMI[64:70]))
    assert np.array_equal(part, links[64:70, 64:70])
    rows, xy = montage.map_layout(erps)
    assert rows == list(range(128)) and np.hypot(*xy[0]) < 0.05  # A1 is the vertex
    assert xy[BIOSEMI.index("C17"), 1] > 0.9 and xy[BIOSEMI.index("B26"), 0] > 0.9  # Fpz and T8


def test_biosemi_names_are_not_ten_twenty_sites_even_after_pick():
    part = made(BIOSEMI).pick(channels=BIOSEMI[64:70])
    with pytest.raises(ValueError, match="'C1'.*positions="):
        montage.default_neighbors(part)
    assert not montage.map_layout(part)[0] and part.to_mne()["1"][0].get_montage() is None
    renamed = part.replace(channels=["Fz", "Cz", "Pz", "C3", "C4", "Oz"])
    assert montage.default_neighbors(renamed)[0].any()


def test_ten_twenty_sites_keep_their_links_unless_the_positions_say_otherwise():
    standard, xyz = erp.find_neighbors(SITES), as_mne_places("biosemi32")[1]
    for positions in (None, xyz, "colin27_1005", "easycap-M1"):
        assert np.array_equal(
            montage.default_neighbors(made(SITES, positions=positions))[0], standard
        )
    moved = np.roll(xyz, 9, axis=0)
    links = montage.default_neighbors(made(SITES, positions=moved))[0]
    assert np.array_equal(links, erp.find_neighbors(SITES, positions=dict(zip(SITES, moved))))


def test_a_few_unknown_names_get_no_links():
    erps = made([*SITES, "CB1", "CB2"])
    links, unplaced = montage.default_neighbors(erps)
    assert unplaced == ["CB1", "CB2"] and not links[-2:].any()
    assert np.array_equal(links[:-2, :-2], erp.find_neighbors(SITES))
    assert montage.default_neighbors(erps.pick(channels=["O1", "CB1"]))[1] == ["CB1"]


@pytest.mark.parametrize(
    ("positions", "message"),
    [
        (np.zeros((3, 3)), "128 channels"),
        (np.arange(384).reshape(128, 3), "metres"),
        ("GSN-HydroCel-128", "no channel called 'A1'"),
        ("my_cap.sfp", "neither a locations file nor"),
    ],
)
def test_bad_positions(positions, message):
    with pytest.raises(ValueError, match=message):
        made(BIOSEMI, positions=positions)
