"""Python in Chromium, from a loopback server. Needs ``make book PYODIDE=DIR``.

Every lesson runs once, in a browser with an empty cache; ``ERPCOURSE_LITE=03,16`` runs only those.
"""

import os
import sys
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from erpcourse.teach.checking import exercise

sys.path.insert(0, str(Path(__file__).parents[1] / "browser"))
import driving


def time_exercise(page, url):
    found = ((path, *one) for path in driving.lessons() for one in driving.exercises(path))
    lesson, number, stub, _, solution = next(
        one for one in found if getattr(exercise(one[1]), "cases", None)
    )
    page.goto(f"{url}notebooks/{lesson.stem}.html")
    form = page.locator(f'[data-exercise="{number}"]')
    for name, target in [("first Run", "under 8 s"), ("next Run", "under 1 s")]:
        start = time.perf_counter()
        assert driving.submit(form, f"{stub}\n{solution}")[0] == "passed"
        yield f"NumPy exercise, {name}", time.perf_counter() - start, target, f"exercise {number}"


def time_lesson(page, url, lesson):
    start = time.perf_counter()
    page.goto(f"{url}lite/lab/index.html?path={lesson.name}")
    outputs, first, end = driving.run_lesson(page, start)
    assert not driving.errors(outputs), lesson.name
    print(f"{lesson.name}: first figure {first:.0f} s, end {end:.0f} s", file=sys.stderr)
    return (first, f"lesson {lesson.name[:2]}"), (end, f"lesson {lesson.name[:2]}")


def run():
    if driving.CHROMIUM is None or not driving.has_pyodide():
        print(f"Skipped the browser: it {driving.NO_PYODIDE}, and Chromium.", file=sys.stderr)
        return []
    asked = set(os.environ.get("ERPCOURSE_LITE", "all").split(","))
    with sync_playwright() as playwright, driving.serve({}) as url:
        browser = playwright.chromium.launch(executable_path=driving.CHROMIUM, args=driving.CLOSED)
        with browser.new_page() as page:
            rows = list(time_exercise(page, url))
        times = []
        for lesson in driving.lessons():
            if asked & {"all", lesson.name[:2]}:
                with browser.new_page() as page:
                    times.append(time_lesson(page, url, lesson))
    firsts, ends = map(sorted, zip(*times))
    for name, (seconds, note), target in [
        ("JupyterLite, first figure, median", firsts[len(firsts) // 2], "under 40 s"),
        ("JupyterLite, first figure, slowest", firsts[-1], "under 40 s"),
        ("JupyterLite, slowest lesson", ends[-1], "under 180 s"),
    ]:
        rows.append((name, seconds, target, note))
    return [dict(zip(("name", "ours", "target", "note"), row)) for row in rows]
