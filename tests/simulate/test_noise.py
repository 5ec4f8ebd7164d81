import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from erpcourse import simulate
from erpcourse.simulate import noise
from erpcourse.stats.roi import arrays as roi_arrays

SECOND = np.arange(256) / 256


def amplitude_spectrum(waves):
    return np.abs(np.fft.rfft(waves))[..., 1:126] / 128


def test_the_formula_fits_the_published_spectrum(data_dir):
    table = np.loadtxt(data_dir / "eeg_spectrum.txt")
    np.testing.assert_allclose(simulate.spectrum(), 20 * table / table[0], rtol=0.07)


@given(seed=st.integers(0, 2**32))
def test_a_trial_is_fifty_sinusoids_of_the_right_size(seed):
    found = amplitude_spectrum(simulate.noise_trials(times=SECOND, rng=seed))
    present = found > 1e-6
    assert present.sum() == 50
    np.testing.assert_allclose(found[present], simulate.spectrum()[present])


@pytest.mark.parametrize(("n_trials", "n"), [(5, 3000), (20, 1500)])
def test_literal_and_fast_averages_agree_in_spectrum_and_variance(n_trials, n, rng):
    literal = simulate.noise_trials((n, n_trials), times=SECOND, rng=rng).mean(axis=1)
    fast = simulate.noise_averages(n, n_trials, times=SECOND, rng=rng)
    power = [(amplitude_spectrum(x) ** 2).mean(axis=0) for x in (literal, fast)]
    np.testing.assert_allclose(*power, rtol=4.5 * np.sqrt(2 / n))
    for averages in (literal, fast):
        assert averages.std() == pytest.approx(noise.trial_sd() / np.sqrt(n_trials), rel=0.015)


def test_literal_and_fast_averages_agree_in_false_positives_at_five_trials(rng, assert_rate):
    n, times = 1500, simulate.TIMES[::6]
    literal = [
        simulate.noise_trials((n // 10, 2, 8, 5), times=times, rng=rng).mean(3) for _ in range(10)
    ]
    rates = []
    for data in (
        np.concatenate(literal),
        simulate.noise_averages((n, 2, 8), 5, times=times, rng=rng),
    ):
        hits = {}
        for method in ("agat", "difference"):
            wave = roi_arrays.combine(data.mean(axis=2), roi_arrays.weights(method, [5, 5]))
            values = roi_arrays.window_mean(data, roi_arrays.find_peak(wave, "negative")[:, None])
            hits[method] = (roi_arrays.compare(values[:, 0], values[:, 1]).pvalue <= 0.05).sum()
        assert_rate(hits["agat"], n)
        rates.append(hits["difference"] / n)
    assert min(rates) > 0.5
    assert abs(rates[0] - rates[1]) < 3.3 * np.sqrt(2 * rates[0] * (1 - rates[0]) / n)


def test_long_epochs_do_not_repeat(rng):
    times = np.arange(550) / 250
    for waves in (
        simulate.noise_trials(2000, times=times, rng=rng),
        simulate.noise_averages(2000, 1, times=times, rng=rng),
    ):
        assert waves.std() == pytest.approx(noise.trial_sd(), rel=0.02)
        assert np.abs(np.corrcoef(waves[:, [0, 250, 500]].T)[0, 1:]).max() < 0.08


def test_fmax_silences_higher_frequencies():
    wave = simulate.noise_averages(
        (), 1, times=SECOND, amplitudes=simulate.spectrum(fmax=40), rng=0
    )
    assert np.flatnonzero(amplitude_spectrum(wave) > 1e-9).tolist() == list(range(40))
