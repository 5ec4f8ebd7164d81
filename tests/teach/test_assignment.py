import csv
import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import erpcourse as erp
from erpcourse.cli import main
from erpcourse.teach.assignment import _folder
from erpcourse.teach.project import TRAPS, project_for, simulate_project, sound_analysis
from erpcourse.teach.roster import read_roster

SECRET = "plum kettle orbit seven lantern"
STUDENTS = ["007", "7", "../../up", "=1+1", "Zoë", "NA", "CON", "a/b", "a_b"]
STUDENTS += [  # and one for each trap
    next(name for name in map("s{}".format, range(99)) if project_for(name, SECRET).trap == trap)
    for trap in TRAPS
]


def run(folder, students, secret=SECRET):
    (folder / "roster.txt").write_text("\n".join(students), encoding="utf-8")
    (folder / "secret.txt").write_text(secret, encoding="utf-8")
    options = ["--secret-file", str(folder / "secret.txt"), "--out", str(folder / "out")]
    return main(["assignment", str(folder / "roster.txt"), *options])


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    assert run(folder, STUDENTS) == 0
    return folder / "out"


@pytest.fixture(scope="module")
def key(out):
    with (out / "instructor" / "key.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_identifiers_stay_text_and_inside_the_folder(out, key):
    assert [row["student"] for row in key] == [s.replace("=", "'=") for s in STUDENTS]
    handed = {
        f"students/{row['folder']}/{name}" for row in key for name in ("erps.csv", "task.txt")
    }
    assert len(handed) == 2 * len(STUDENTS)
    private = {"instructor/key.csv", "instructor/marking_guide.md"}
    assert {path.as_posix() for path in contents(out)} == handed | private


@given(st.text(min_size=1), st.text(min_size=1))
def test_folders_are_safe_and_distinct(a, b):
    assert re.fullmatch(r"student-[\w-]{1,40}(\.[0-9a-f]{12})?", _folder(a), re.ASCII)
    assert (_folder(a) == _folder(b)) == (a == b)


@pytest.mark.parametrize("trap", TRAPS)
def test_a_plan_file_on_the_hand_out_gives_the_key(out, key, trap):
    student, row = next(pair for pair in zip(STUDENTS, key) if pair[1]["trap"] == trap)
    file = out / "students" / row["folder"] / "erps.csv"
    erps, made = erp.read(file), project_for(student, SECRET).erps
    assert np.allclose(erps.data, made.data) and np.array_equal(erps.n_trials, made.n_trials)
    test = {"name": "N170", "method": "fixed", "tmin": 0.18, "tmax": 0.22, "channels": ["P8"]}
    if trap == "unequal groups":
        test |= {"compare": "faces", "groups": ["patients", "controls"]}
    else:
        test |= {"compare": ["faces", "cars"]}
    found = erp.analyze({"format": 1, "data": {"files": str(file)}, "test": [test]})
    assert found.to_frame()["pvalue"][0] == pytest.approx(float(row["sound_p"]), rel=1e-3)


def test_hand_outs_reveal_nothing(out, key):
    sheets = set()
    for student, row in zip(STUDENTS, key):
        folder = out / "students" / row["folder"]
        title, sheet = (folder / "task.txt").read_text(encoding="utf-8").split("\n", 1)
        assert title == f"ERP project for {student}" and row["trap"] not in sheet
        sheets.add((row["trap"] == "unequal groups", sheet))
        columns = set((folder / "erps.csv").read_text().split("\n")[0].split(","))
        assert columns - {"group"} == {
            "participant",
            "condition",
            "channel",
            "time",
            "amplitude",
            "n_trials",
        }
    assert len(sheets) == 2 and len({row["truth"] for row in key}) == 2
    assert not any(SECRET.encode() in content for content in contents(out).values())


def test_a_project_depends_on_the_student_and_the_secret_alone(out, tmp_path):
    assert run(tmp_path, ["late", "007"], f"\ufeff{SECRET} \r\n") == 0
    mine = "students/student-007"
    assert contents(tmp_path / "out" / mine) == contents(out / mine)
    assert (
        project_for("007", SECRET + "!").erps.data.sum()
        != project_for("007", SECRET).erps.data.sum()
    )


def test_nothing_is_overwritten(out, capsys):
    before = contents(out)
    assert run(out.parent, ["someone else"]) == 1
    assert contents(out) == before and "Choose a new --out" in capsys.readouterr().err


def test_a_short_secret_is_refused(tmp_path, capsys):
    assert run(tmp_path, ["007"], "erp") == 1
    assert "16 characters" in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_the_roster_is_refused_as_the_secret(out, tmp_path, capsys):
    roster = str(out.parent / "roster.txt")
    assert main(["assignment", roster, "--secret-file", roster, "--out", str(tmp_path)]) == 1
    assert "no secret" in capsys.readouterr().err


def test_truth_and_trap_are_dealt_evenly(assert_rate):
    projects = [project_for(str(number), SECRET) for number in range(300)]
    dealt = Counter((project.trap, bool(project.effect)) for project in projects)
    assert len(dealt) == 6
    for count in dealt.values():
        assert_rate(count, 300, 1 / 6)


@pytest.mark.parametrize(
    ("trap", "fooled"),
    [("unequal trials", 0.25), ("unequal groups", 0.15), ("tempting window", 0.5)],
)
def test_the_rates_in_the_marking_guide(trap, fooled, assert_rate):
    rng = np.random.default_rng(0)
    nulls = [simulate_project(trap, False, rng).erps for _ in range(400)]
    assert_rate(sum(sound_analysis(erps)[1] <= 0.05 for erps in nulls), 400)
    assert np.mean([TRAPS[trap].naive(erps) <= 0.05 for erps in nulls]) > fooled
    real = [simulate_project(trap, True, rng) for _ in range(200)]
    results = [(project.effect, *sound_analysis(project.erps)) for project in real]
    assert np.mean([p <= 0.05 and truth * found > 0 for truth, found, p in results]) >= 0.8


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "007\r\n\r\n Zoe\u0308 \r\n",
        "Email\n007\nZoë",
        'Methods class\nName;Student ID\n"A; B";007\n;\nC;Zoë\n',
        "sep=,\nid,name\n007,A\nZoë,B",
    ],
)
def test_rosters_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "roster").write_bytes(text.encode(encoding))
    assert read_roster(tmp_path / "roster") == ["007", "Zoë"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"id\n", "no students"),
        (b"ab\nAB", "line 2: 'AB' is listed twice"),
        (b"1,Ann\n2,Bo", "several columns"),
        (b"id,login\n1,a", "Keep one"),
        (b"name,id\nAnn", "missing"),
        (b"1.23E+11", "saved as a number"),
        (b'"ab\ncd', "quotes"),
        (b"Zo\xeb", "UTF-8"),
    ],
)
def test_doubtful_rosters_are_refused(tmp_path, content, message):
    (tmp_path / "roster").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        read_roster(tmp_path / "roster")
