import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import erpcourse as erp
from erpcourse.io.formats import text

pytestmark = pytest.mark.filterwarnings("error")

CHANNELS = ["Fz", "Cz", "Pz"]
MS = np.arange(-8, 17) * 4.0
VALUES = np.random.default_rng(0).normal(0, 3, (3, len(MS))).round(3)


def cells(layout, time="time", ms=MS, values=VALUES):
    times = [f"{t:g}" for t in ms]
    rows = [[name, *(f"{v:.9g}" for v in row)] for name, row in zip(CHANNELS, values)]
    if layout == "long":
        body = [["01", "a", row[0], t, v] for row in rows for t, v in zip(times, row[1:])]
        return [["participant", "condition", "channel", time, "amplitude"], *body]
    if layout == "times_in_header":
        return [["channel", *times], *rows]
    if layout == "empty_corner":
        return [["", *times], *rows]
    shape, _, position = layout.partition("_")
    if position != "none":
        rows.insert(int(position), [time, *times])
    return rows if shape == "rows" else [list(column) for column in zip(*rows)]


def joined(table, delimiter=","):
    return "".join(delimiter.join(row) + "\n" for row in table)


@pytest.fixture
def read(tmp_path):
    def save_and_read(content, saved_as="utf-8", **options):
        path = tmp_path / "s1_a.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(saved_as))
        return erp.read(tmp_path / "{participant}_{condition}.txt", **options)

    return save_and_read


def assert_right(erps):
    assert [name.casefold() for name in erps.channels] == ["fz", "cz", "pz"]
    np.testing.assert_allclose(erps.times, MS / 1000, atol=1e-12)
    np.testing.assert_allclose(erps.data[0, 0], VALUES, atol=1e-9)


LAYOUTS = ["columns_0", "columns_1", "columns_3", "rows_0", "rows_2", "rows_3"]
LAYOUTS += ["times_in_header", "empty_corner", "long"]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("delimiter", [",", "\t", ";", " ", "   ", " , ", " \t"])
def test_every_layout_and_delimiter(read, layout, delimiter):
    assert_right(read(joined(cells(layout), delimiter)))


@given(
    layout=st.sampled_from(LAYOUTS),
    delimiter=st.sampled_from(",\t; "),
    commas=st.booleans(),
    quoted=st.booleans(),
    trailing=st.booleans(),
    case=st.sampled_from([str, str.upper, str.lower]),
    title=st.sampled_from(["", "ERP export, 3 May 2024\n\n", "Subject 1\nRate: 250 Hz, in µV\n"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
)
def test_habits_combine(
    tmp_path_factory, layout, delimiter, commas, quoted, trailing, case, title, end, encoding
):
    quoted = quoted or (commas and delimiter == ",")
    table = [[c.replace(".", ",") if commas else c for c in row] for row in cells(layout)]
    table = [[f'"{c}"' if quoted else c for c in row] + [""] * trailing for row in table]
    path = tmp_path_factory.mktemp("habits") / "s1.csv"
    path.write_bytes((title + case(joined(table, delimiter))).replace("\n", end).encode(encoding))
    assert_right(erp.read(path))


@pytest.mark.parametrize(
    "change",
    [
        lambda t: "sep=,\n" + t,
        lambda t: "Grand plan,,,\n,,,\n" + t + ",,,\n,,,\n",
        lambda t: "rate,250,trials,40\n" + t,
        lambda t: "# " + t,
        lambda t: t.replace("-", "−").replace(",", ",\xa0"),
        lambda t: t.replace("Pz\n", "Pz\nms,µV,µV,µV\n"),
        lambda t: "".join(f",{line}\n" for line in t.splitlines()),
        lambda t: "".join(f"{i or ''},{line}\n" for i, line in enumerate(t.splitlines())),
        lambda t: "".join(f"{f'{i},' if i else ''}{s}\n" for i, s in enumerate(t.splitlines())),
        lambda t: t.rstrip(),
    ],
)
def test_what_spreadsheets_and_scripts_add(read, change):
    assert_right(read(change(joined(cells("columns_0")))))


def test_blocks_join_up(read, monkeypatch):
    monkeypatch.setattr(text, "BLOCK", 35)
    monkeypatch.setattr(text, "HEAD", 12)
    assert_right(read(joined(cells("long"))))


@pytest.mark.parametrize("name", ["Time (ms)", "time_ms", "Latency [msec]", "ms"])
@pytest.mark.parametrize("delimiter", ", ")
def test_time_unit_in_the_heading(read, name, delimiter):
    erps = read(joined(cells("columns_0", name, ms=np.arange(25)), delimiter))
    assert erps.sfreq == 1000


def test_seconds_are_recognised(read):
    assert_right(read(joined(cells("columns_0", ms=MS / 1000))))


def test_sample_numbers_are_ambiguous(read):
    content = joined(cells("columns_0", ms=np.arange(1, 26)))
    with pytest.raises(ValueError, match="time_unit=.*sfreq= and tmin="):
        read(content)
    assert_right(read(content, sfreq=250, tmin=-0.032))
    assert read(content, time_unit="ms").times[0] == 0.001


@pytest.mark.parametrize("layout", ["columns_none", "rows_none"])
def test_no_time_axis(read, layout):
    with pytest.raises(ValueError, match="sfreq=.*tmin="):
        read(joined(cells(layout)))
    assert_right(read(joined(cells(layout)), sfreq=250, tmin=-0.032))


@pytest.mark.parametrize("layout", ["columns_1", "rows_0", "rows_2"])
def test_time_under_another_name_is_not_taken_for_a_channel(read, layout):
    content = joined(cells(layout, "Zeit"))
    with pytest.raises(ValueError, match="'Zeit' rises evenly"):
        read(content, sfreq=250, tmin=0)
    assert_right(read(content, columns={"time": "Zeit"}))


def test_options_may_not_contradict_the_file(read):
    content = joined(cells("columns_0", "time (ms)"))
    for options in [{"sfreq": 500}, {"tmin": 0}, {"time_unit": "s"}]:
        with pytest.raises(ValueError, match=f"{next(iter(options))}="):
            read(content, **options)


def test_coarsely_rounded_times(read):
    exact = np.arange(-8, 17) / 512
    content = joined(cells("columns_0", ms=(exact * 1000).round()))
    np.testing.assert_allclose(read(content).times, exact)
    np.testing.assert_allclose(read(content, sfreq=512, tmin=exact[0]).times, exact)


@pytest.mark.parametrize(("unit", "scale"), [("V", 1e-6), ("mV", 1e-3)])
def test_other_units(read, unit, scale):
    content = joined(cells("columns_0", values=VALUES * scale))
    with pytest.raises(ValueError, match="unit='V'"):
        read(content)
    assert_right(read(content, unit=unit))
    assert_right(read(content.replace("z", f"z ({unit})")))


@pytest.mark.parametrize("matrix", [VALUES, VALUES.T])
def test_bare_matrix(read, matrix):
    content = joined(matrix.astype(str), " ")
    with pytest.raises(ValueError, match="no names.*channels="):
        read(content, sfreq=250, tmin=-0.032)
    assert_right(read(content, channels=CHANNELS, sfreq=250, tmin=-0.032))


def test_code_page_is_stated_or_announced(tmp_path):
    path = tmp_path / "study.csv"
    content = joined(cells("long")).replace(",a,", ",Häufig,")
    path.write_bytes(content.encode("cp1252"))
    with pytest.warns(UserWarning, match="encoding="):
        assert erp.read(path).conditions == ("Häufig",)
    path.write_bytes(content.replace("Häufig", "Лица").encode("cp1251"))
    erps = erp.read(path, encoding="cp1251")
    assert (erps.participants, erps.conditions) == (("01",), ("Лица",))


@pytest.mark.parametrize("line", [1, 12, 25])
@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("", "missing .*'Cz'"),
        ("NaN", "missing .*'Cz'"),
        ("#DIV/0!", "missing .*'Cz'"),
        ("about 3", "'about 3' at line {}, column 'Cz'"),
        ("=1+1", "not a number"),
        ("1;2", "Line {} has 5 cells"),
        ("1,200", "'1,200' on line {} is ambiguous"),
        ('"1', "[Ll]ine {}"),
    ],
)
def test_a_bad_cell_is_located(read, line, cell, message):
    table = cells("columns_0")
    table[line][2] = cell
    with pytest.raises(ValueError, match=message.format(line + 1)) as error:
        read(joined(table, ";"))
    assert "s1_a.txt" in str(error.value) and "'s1'" in str(error.value)


def test_no_cut_goes_unnoticed(tmp_path):
    frame = pd.DataFrame(VALUES.T, pd.Index(MS, name="time"), CHANNELS)
    content = frame.to_csv(float_format="%.3f", lineterminator="\n").encode()
    for name in "12":
        (tmp_path / f"{name}.csv").write_bytes(content)
    for size in [*range(0, 60, 7), *range(len(content) - 35, len(content) - 1)]:
        (tmp_path / "3.csv").write_bytes(content[:size])
        with pytest.raises(ValueError, match=r"3\.csv"):
            erp.read(tmp_path / "{participant}.csv")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"Cz\n1,5\n-2,1\n1,5\n", "decimal"),
        (b"Fz,1\nCz,2,3,4,1,1\nPz,2,3,4,1,1\n", "Line 1 has 2 cells"),
        (b"Units: mV\ntime,Cz\n-4,.1\n0,.2\n4,.3\n8,.4\n", "unit="),
        ("time,Cz\n0,1\n8,2\n".encode("utf-16")[:-1], "truncated"),
        (b"time,Fz\n", "no numbers"),
        (b"PK\x03\x04\x14\x00\x06\x00 a workbook", "not a text table"),
        (b"time,Fz,Cz\n0,1,5,1,5\n4,2,5,1,5\n8,3,5,1,5\n", "decimal"),
        (b"time,Fz,FZ\n0,1,5\n40,2,5\n80,3,5\n", "Duplicate channel"),
    ],
)
def test_unusable_files(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize("matrix", [VALUES, VALUES.T])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize(("header", "index"), [(True, True), (True, False), (False, True)])
def test_row_and_column_numbers_are_not_samples(read, matrix, first, header, index):
    frame = pd.DataFrame(matrix, *(np.arange(size) + first for size in matrix.shape))
    content = frame.to_csv(header=header, index=index)
    assert_right(read(content, channels=CHANNELS, sfreq=250, tmin=-0.032))


def test_numbered_channels(read):
    frame = pd.DataFrame(VALUES, [3, 17, 62], MS)
    erps = read(frame.to_csv(header=False), channels=frame.index, sfreq=250, tmin=-0.032)
    np.testing.assert_array_equal(erps.data[0, 0], VALUES)
    with pytest.raises(ValueError, match="look like times.*'channel'"):
        read(frame.to_csv(index_label="time"), time_unit="ms")


@pytest.mark.parametrize("delimiter", ",\t")
def test_times_with_no_heading(read, delimiter):
    assert_right(read(joined(cells("columns_0", time=""), delimiter)))
    with pytest.raises(ValueError, match="Column 2 holds numbers"):
        read(joined(cells("columns_0"), delimiter).replace("Fz", ""))


def test_a_foreign_heading_keeps_its_unit(read):
    content = joined(cells("columns_0", "Zeit (ms)", ms=np.arange(25)), ";").replace(".", ",")
    assert read(content, columns={"time": "Zeit (ms)"}).sfreq == 1000


def test_brainvision_export(read):
    rows = [
        f"{name:10}" + "".join(f"{v:12.6f}" for v in row) for name, row in zip(CHANNELS, VALUES)
    ]
    assert_right(read("\r\n".join(rows).replace(".", ","), sfreq=250, tmin=-0.032))


@pytest.mark.parametrize("trials", [1, 3])
@pytest.mark.parametrize("labels", [CHANNELS, ["1", "2", "3"], None])
@pytest.mark.parametrize("transpose", [False, True])
def test_eeglab_export_options(read, recwarn, trials, labels, transpose):
    data = np.hstack([VALUES + i - trials // 2 for i in range(trials)])
    rows = [[f"{v:.4f}" for v in row] for row in [np.tile(MS, trials), *data]]
    rows = [[name, *row] for name, row in zip([" Time", *labels], rows)] if labels else rows
    content = joined([[*row, ""] for row in (zip(*rows) if transpose else rows)], "\t")
    found = read(content, channels=None if labels else CHANNELS)
    assert list(found.channels) == (labels or CHANNELS)
    assert_right(found.replace(channels=CHANNELS))
    assert found.n_trials == (None if trials == 1 else 3) and len(recwarn) == (trials > 1)


def test_repeated_times_are_not_trials_if_a_column_tells_them_apart(read):
    parts = [pd.DataFrame(VALUES.T + i, columns=CHANNELS).assign(time=MS) for i in (1, 2)]
    for table in (
        pd.concat([parts[0], parts[0]]),
        pd.concat([part.assign(VP1=i) for i, part in enumerate(parts)]),
        pd.concat(parts).assign(participant="s1"),
    ):
        with pytest.raises(ValueError, match="duplicate rows"):
            read(table.to_csv(index=False))


def test_trials_with_no_times_are_noticed_by_their_joints(read, rng):
    trials = rng.normal(0, 1, (3, 64, 3)).cumsum(axis=1) + [[[0]], [[30]], [[-30]]]
    content = pd.DataFrame(trials.reshape(-1, 3), columns=CHANNELS).to_csv(index=False)
    with pytest.warns(UserWarning, match="end to end.*every 64"):
        read(content, sfreq=250, tmin=0)


def test_sample_numbers_are_not_milliseconds(read):
    content = joined(cells("columns_0", "sample", ms=np.arange(-8, 17)))
    with pytest.raises(ValueError, match="sample numbers.*sfreq="):
        read(content)
    assert_right(read(content, sfreq=250, tmin=-0.032))
    with pytest.warns(UserWarning, match="If they are sample numbers"):
        read(joined(cells("columns_0", ms=np.arange(-3, 22))))


@pytest.mark.parametrize("title", ["Sampling rate (Hz): 500", "[Rate] 500.0", "[Xmin] -0.1"])
def test_options_may_not_contradict_a_title(read, title):
    table = joined(cells("columns_none"))
    with pytest.raises(ValueError, match="title says.*contradicts"):
        read(f"{title}\n{table}", sfreq=250, tmin=-0.032)
    agreeing = title.replace("500", "250").replace("-0.1", "-0.032")
    assert_right(read(f"{agreeing}\n{table}", sfreq=250, tmin=-0.032))


@given(st.sampled_from([250, 256, 500, 512, 600]), st.integers(1, 98))
def test_a_missing_row_never_passes_for_rounding(rate, missing):
    ms = np.delete(np.round(np.arange(-20, 80) / rate * 1000), missing)
    with pytest.raises(ValueError, match="evenly spaced"):
        erp.from_frame(pd.DataFrame({"time": ms, "Cz": np.sin(ms)}))
