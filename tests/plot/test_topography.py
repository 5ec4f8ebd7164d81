import numpy as np
import pytest

import erpcourse as erp
from erpcourse.plot.pictures import encode
from erpcourse.simulate.topographies import CAP

pytestmark = pytest.mark.filterwarnings("ignore:.*channel shuffle")


@pytest.fixture
def erps(rng):
    data = rng.normal(size=(10, 2, 12, 60))
    data[:, :, :4, 20:40] += 5
    channels = [*CAP[:11], "X"]
    return erp.ERPs(data, times=np.arange(60) / 100, channels=channels, conditions=["$^$", "B"])


def test_bars_show_the_significant_periods(erps):
    result = erp.tct(erps, "$^$", correction="duration", n_permutations=199, rng=0)
    fig = result.plot(n_maps=2)
    top, power, _, periods = fig.axes
    assert sum(bool(ax.images) for ax in top.child_axes) == 2
    np.testing.assert_array_equal(power.lines[-1].get_ydata(), result.gfp)
    bar = periods.collections[2].get_paths()[0].get_extents()
    assert (bar.x0 + 5, bar.x1 - 5) == pytest.approx(1000 * np.array(result.periods[0]))
    assert encode(fig).startswith("data:image")


def test_tanova_without_positions_and_on_one_sample(erps):
    erps = erps.pick(tmin=0.3, tmax=0.3).replace(channels=[f"E{i}" for i in range(12)])
    fig = erp.tanova(erps, "$^$", "B", n_permutations=99, rng=0).plot()
    assert not fig.axes[0].child_axes
    assert fig.axes[3].get_yticklabels()[-1].get_text() == "TCT: B"
    assert encode(fig).startswith("data:image")


def test_time_frequency(erps):
    wavelets = erp.time_frequency(erps, [10, 20], n_cycles=2, output="complex")
    result = erp.tct(wavelets, "B", n_permutations=99, rng=0)
    np.testing.assert_allclose(result.plot().axes[0].collections[0].get_array(), result.gfp)
