import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, ndimage, stats

from erpcourse.stats.measures.arrays import (
    LATENCIES,
    MEASURES,
    Ruler,
    jackknife,
    leave_one_out,
    plausible_averages,
)

TIMES = np.arange(100) / 250
WINDOW = {"tmin": 0.08, "tmax": 0.32}  # samples 20 to 80


def rough(seed, *shape):
    noise = np.random.default_rng(seed).standard_normal((*shape, len(TIMES)))
    return ndimage.gaussian_filter1d(noise, 1.2)


def local_peak(wave, reach, first=20, last=80):
    """The sample that the rule in ERPLAB's localpeak.m picks."""
    peaks = [
        i
        for i in range(first, last + 1)
        if wave[i] > max(wave[i - 1], wave[i + 1])
        and wave[i] > max(wave[i - reach : i].mean(), wave[i + 1 : i + reach + 1].mean())
    ]
    return max(peaks, key=lambda i: wave[i], default=None)


@pytest.mark.parametrize("reach", [1, 3, 8])
def test_peaks_are_erplabs_refined_by_a_parabola(reach):
    short = {"tmin": 0.08, "tmax": 0.108, "neighborhood": reach}
    waves, absent = rough(1, 100), 0
    found = zip(*(Ruler(m, TIMES, **short)(waves) for m in ("peak", "peak_latency")))
    for wave, (height, time) in zip(waves, found):
        if (i := local_peak(wave, reach, last=27)) is None:
            absent += 1
            assert np.isnan([height, time]).all()
            continue
        curve = np.polyfit(TIMES[i - 1 : i + 2], wave[i - 1 : i + 2], 2)
        assert time == pytest.approx(-curve[1] / curve[0] / 2)
        assert height == pytest.approx(np.polyval(curve, time))
    assert 0 < absent < 70


@pytest.mark.parametrize("fraction", [0.2, 0.5, 0.9])
def test_onset_walks_back_from_the_peak(fraction):
    waves = rough(2, 60)
    heights = Ruler("peak", TIMES, **WINDOW)(waves)
    onsets = Ruler("onset_latency", TIMES, fraction=fraction, **WINDOW)(waves)
    for wave, height, onset in zip(waves, heights, onsets):
        i = local_peak(wave, 3)
        while i >= 20 and wave[i] > fraction * height:
            i -= 1
        expected = np.interp(fraction * height, wave[i : i + 2], TIMES[i : i + 2])
        assert onset == pytest.approx(expected if i >= 20 else np.nan, nan_ok=True)


@pytest.mark.parametrize("fraction", [0.1, 0.5, 0.75])
def test_area_latency_matches_a_fine_integral(fraction):
    waves, fine = rough(3, 20), np.linspace(0.08, 0.32, 6001)
    found = Ruler("area_latency", TIMES, fraction=fraction, **WINDOW)(waves)
    for wave, time in zip(waves, found):
        area = integrate.cumulative_trapezoid(np.interp(fine, TIMES, wave.clip(0)), initial=0)
        assert time == pytest.approx(np.interp(fraction * area[-1], area, fine), abs=1e-5)


@pytest.mark.parametrize("polarity", ["positive", "negative"])
def test_mne_gives_the_next_sample_after_our_area_latency(polarity):
    theirs = getattr(pytest.importorskip("mne.stats.erp"), "compute_frac_area_latency", None)
    if theirs is None:
        pytest.skip("this MNE has no area latency")
    waves = rough(4, 40)
    evoked = mne.EvokedArray(waves, mne.create_info(40, 250, "eeg"), verbose=False)
    expected = theirs(evoked, 0.3, 0.08, 0.32, mode=polarity[:3])["fractional_area_latency"]
    ours = Ruler("area_latency", TIMES, polarity=polarity, fraction=0.3, **WINDOW)(waves)
    np.testing.assert_allclose(np.ceil(ours * 250) / 250, expected)


@given(st.floats(0.18, 0.22))
def test_a_bell_is_timed_to_a_twentieth_of_a_sample(centre):
    bell = -4 * np.exp(-0.5 * ((TIMES - centre) / 0.025) ** 2)
    onset = centre - 0.025 * np.sqrt(2 * np.log(2))
    for name, expected in zip(LATENCIES, [centre, centre, onset]):
        found = Ruler(name, TIMES, polarity="negative", **WINDOW)(bell)
        assert found == pytest.approx(expected, abs=2e-4)
    assert Ruler("peak", TIMES, polarity="negative")(bell) == pytest.approx(-4, abs=1e-3)


@given(st.sampled_from(MEASURES), st.integers(0, 999), st.floats(0.01, 100))
def test_batches_scale_and_polarity_change_nothing_else(name, seed, scale):
    waves = rough(seed, 2, 3)
    one_by_one = [[Ruler(name, TIMES, **WINDOW)(wave) for wave in row] for row in waves]
    flipped = Ruler(name, TIMES, polarity="negative", **WINDOW)(-scale * waves)
    np.testing.assert_allclose(flipped / (1 if name in LATENCIES else -scale), one_by_one)


def test_a_peak_midway_between_samples_is_found():
    assert Ruler("peak_latency", np.arange(6.0))([0, 1, 3, 3, 1, 0]) == 2.5


@pytest.mark.parametrize("name", MEASURES[1:])
def test_flat_and_steadily_falling_waves_have_no_positive_component(name):
    assert np.isnan(Ruler(name, TIMES)([0 * TIMES, -TIMES, TIMES - 1])).all()


def test_jackknifing_a_mean_gives_scipys_t_tests(rng):
    a, b = rng.normal(0.5, 3, (5, 7, 1)), rng.normal(0, 1, (5, 19, 1))
    x, y = leave_one_out(a)[..., 0], leave_one_out(b)[..., 0]
    for side in ("two-sided", "greater", "less"):
        welch = stats.ttest_ind(a[..., 0], b[..., 0], axis=1, equal_var=False, alternative=side)
        np.testing.assert_allclose(jackknife(x, y).pvalue(side), welch.pvalue)
    single = stats.ttest_1samp(a[..., 0], 0, axis=1)
    np.testing.assert_allclose(jackknife(x).interval(0.9), single.confidence_interval(0.9))


@pytest.mark.parametrize("n", [3, 20, 127, 128])
def test_plausible_averages_vary_by_the_standard_error(n):
    waves = rough(5, n)
    averages = plausible_averages(waves)
    np.testing.assert_allclose(averages.mean(axis=0), waves.mean(axis=0), atol=1e-12)
    np.testing.assert_allclose(averages.std(axis=0), stats.sem(waves))
