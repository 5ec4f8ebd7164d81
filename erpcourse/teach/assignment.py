"""``erpcourse assignment``: a folder for each student, and a key for the instructor."""

import argparse
import csv
import hashlib
import re
import tempfile
from pathlib import Path

from .project import TRAPS, Project, project_for, sound_analysis
from .roster import read_roster, read_secret

_TASK = """\
ERP project for {student}

THE STUDY

{question}

An earlier study with the same pictures found the N170 near 200 ms, largest at P8.
Your data are simulated, and are yours alone. There may be a true difference, or none.
You are marked on your reasoning, and not on whether you find one.

THE DATA

erps.csv holds each person's averages at P7, Oz and P8, in microvolts, corrected to the
100 ms before the picture. It also says how many trials went into each. To open it:

    import erpcourse as erp
    erps = erp.read("erps.csv")

Or start a plan file (lesson 16): erpcourse analyze --init erps.csv

HAND IN

1. A plan, written before you compare any waveforms: the measure, times, channels and test.
   You may first look at the numbers of people and trials, and at the noise in the baseline.
2. The code or plan file that runs it.
3. One figure, and a paragraph each of methods and results. Give the effect in microvolts,
   with its confidence interval.
4. Your conclusion, and what these data cannot show.
5. One tempting analysis that would mislead with this design. Say why, and show it with a
   simulation in which there is no effect.
"""
_QUESTIONS = {  # by the number of conditions
    1: "Patients and controls looked at faces. Does the size of their N170 differ?",
    2: "The same people looked at faces and at cars. Does the size of the N170 differ?",
}
_GUIDE = """\
# Marking guide

Keep this folder and your secret to yourself. Give each student their own folder from `students`.

## The key

| Column of `key.csv` | Meaning |
|---|---|
| `student`, `folder` | An identifier that a spreadsheet would run begins with an apostrophe. |
| `truth` | `effect` or `no effect`, with equal chances. |
| `true_peak_uv` | Faces minus cars, or patients minus controls, at P8 and 200 ms. |
| `sound_difference_uv`, `sound_p` | The mean from 180 to 220 ms at P8: paired t, or Welch's. |
| `sound_is_right` | Whether that test, at .05, agrees with the truth in this student's data. |
| `trap`, `naive_p` | The trap, and what its naive analysis gives in this student's data. |

A negative difference means a larger N170 for faces, or for patients. A mean over a window is
smaller than the peak.

**Mark the method, not the match with the truth.** The sound analysis finds an effect in 5% of
null datasets, and finds at least 80% of true effects. Other sound analyses give other p values.

## The traps

| Trap | Naive analysis | Its false positives | Also sound | Lessons |
|---|---|---|---|---|
| unequal trials | Each average's own peak, 100 to 300 ms at P8 | over 25% | The AGAT | 1, 4, 5 |
| unequal groups | Student's t in the fixed window | over 15% | A correction with \
`equal_var=False` | 3, 5 |
| tempting window | The largest gap, 100 to 300 ms at any channel | over 50% | The AGAT, or a \
correction | 2, 3, 4 |

With unequal trials, faces have the noisier averages, so their peaks look larger, and a window
chosen on the plain mean of the two conditions is biased too. With unequal groups, the ten patients
have three times the noise of the thirty controls, which also makes the AGAT unsafe.

## Marks

| Part | Marks | Full marks for |
|---|---|---|
| Plan | 25 | A measure, region and test chosen blind to the difference, with reasons. |
| The design | 20 | Checking trials, group sizes and noise, and choosing a method that suits them. |
| Analysis | 15 | Code that runs and follows the plan, with any departure declared. |
| Report | 20 | A clear figure, an effect with its interval, and no overclaiming from p. |
| The tempting analysis | 20 | A mechanism, and a simulated error rate with its interval. |
"""


def _folder(student: str) -> str:
    """Name a student's folder so that it is safe on any system, and like no one else's."""
    name = re.sub(r"[^A-Za-z0-9_-]", "_", student)[:40]
    if name != student:
        name += "." + hashlib.sha256(student.encode()).hexdigest()[:12]
    return f"student-{name}"


def _hand_out(project: Project, student: str, folder: Path) -> None:
    folder.mkdir(parents=True)
    project.erps.to_frame().to_csv(folder / "erps.csv", index=False, lineterminator="\n")
    task = _TASK.format(student=student, question=_QUESTIONS[len(project.erps.conditions)])
    (folder / "task.txt").write_text(task, encoding="utf-8")


def _key(project: Project, student: str) -> dict[str, object]:
    difference, p = sound_analysis(project.erps)
    right = p <= 0.05 and difference * project.effect > 0 if project.effect else p > 0.05
    return {
        "student": "'" * student.startswith(tuple("=+-@")) + student,
        "folder": _folder(student),
        "truth": "effect" if project.effect else "no effect",
        "true_peak_uv": project.effect,
        "sound_difference_uv": f"{difference:.3f}",
        "sound_p": f"{p:.4g}",
        "sound_is_right": "yes" if right else "no",
        "trap": project.trap,
        "naive_p": f"{TRAPS[project.trap].naive(project.erps):.4g}",
    }


def write_assignment(students: list[str], secret: str, out: Path) -> None:
    """Write ``students`` and ``instructor`` into a new or empty folder: all of it, or nothing."""
    out = out.resolve()
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise FileExistsError(f"{out} is in use, and nothing was changed. Choose a new --out.")
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=out) as name:
        scratch, key = Path(name), []
        for student in students:
            project = project_for(student, secret)
            _hand_out(project, student, scratch / "students" / _folder(student))
            key.append(_key(project, student))
        private = scratch / "instructor"
        private.mkdir(mode=0o700)
        (private / "marking_guide.md").write_text(_GUIDE, encoding="utf-8")
        with (private / "key.csv").open("w", encoding="utf-8-sig", newline="") as file:
            writer = csv.DictWriter(file, list(key[0]))
            writer.writeheader()
            writer.writerows(key)
        for part in ("instructor", "students"):
            (scratch / part).rename(out / part)


def main(args: argparse.Namespace) -> int:
    """Run the command, and return its exit status."""
    students = read_roster(args.roster)
    if args.secret_file.resolve() == args.roster.resolve():
        raise ValueError("The roster is no secret. Give --secret-file a file of its own.")
    write_assignment(students, read_secret(args.secret_file), args.out)
    print(f"Projects made: {len(students)}, from {students[0]!r} to {students[-1]!r}.")
    print(f"Give each student their own folder from {args.out / 'students'}")
    print(f"Keep to yourself the key and marking guide in {args.out / 'instructor'}")
    return 0
