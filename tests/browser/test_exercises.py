"""The exercises in the pages, with Python in a worker."""

import json
import re

import pytest
from driving import exercises, feedback, lessons, submit

from erpcourse import teach
from erpcourse.io.datasets import SOURCES
from erpcourse.site.python import OFFICIAL
from erpcourse.teach import answers
from erpcourse.teach.checking import exercise

pytestmark = pytest.mark.browser
HOSTILE = '</textarea><img src=x onerror="console.error(1)"> $x$ & µ'


def page_of(lesson):
    return f"notebooks/{lesson.stem}.html"


def form(page, number):
    return page.locator(f'[data-exercise="{number}"]')


def of_kind(*kinds):
    return [(p, *e) for p in lessons() for e in exercises(p) if exercise(e[0]).kind in kinds]


@pytest.fixture
def first_code(site):
    """The first exercise in which a function is written."""
    return next(found for found in of_kind("code") if exercise(found[1]).cases)


@pytest.fixture
def all_forms(page, site, url, replaced, tmp_path):
    """One page with the forms of every lesson, so that Python starts only once."""
    texts = [(site / page_of(lesson)).read_text(encoding="utf-8") for lesson in lessons()]
    forms = [f for text in texts for f in re.findall(r'<form class="erp-ex.*?</form>', text, re.S)]
    assert len(forms) == len(of_kind("code", "choice", "number"))
    body = "".join(f'<div class="cell">{form}</div>' for form in forms)
    scripts = "".join(f'<script src="_static/{n}.js"></script>' for n in ("answers", "exercises"))
    head = '<meta charset="utf-8"><link rel="icon" href="data:,">'
    replaced["all.html"] = tmp_path / "all.html"
    replaced["all.html"].write_text(f"{head}{scripts}<section>{body}</section>", encoding="utf-8")
    page.goto(f"{url}all.html")


def test_every_code_solution_is_accepted_and_a_wrong_answer_hinted(pyodide, page, all_forms):
    faults = []
    for _, number, stub, checked, solution in of_kind("code"):
        said = submit(form(page, number), f"{stub}\n{solution}")
        if said[0] != "passed":
            faults.append((number, said, form(page, number).locator(".erp-output").inner_text()))
        hint, wrong = "Not tried yet", stub
        if checked.isidentifier():
            hint = next(iter(exercise(number).mistakes))
            wrong = "from erpcourse.teach.checking import exercise\n"
            wrong += f"{checked} = exercise({number!r}).mistakes[{hint!r}]"
        said = submit(form(page, number), wrong)
        if said[0] != "failed" or hint not in said[1]:
            faults.append((number, said))
    assert faults == []


def test_every_choice_and_number_is_judged_as_in_python_without_it(page, all_forms):
    page.on("worker", lambda _: pytest.fail("Python was started"))
    for _, number, stub, checked, solution in of_kind("choice", "number"):
        task, scope = exercise(number), {}
        exec(f"import numpy as np\nfrom scipy import stats\n{stub}\n{solution}", scope)
        right = eval(checked, scope)
        hint, wrong = next(iter(task.mistakes.items()))
        typed = "".join(answers.words(right)) if task.kind == "choice" else str(right)
        assert submit(form(page, number), str(wrong)) == ("failed", f"Not yet. {hint}"), number
        assert submit(form(page, number), typed) == ("passed", teach.check(number, right).message)


def test_numbers_are_read_as_in_python(page, all_forms):
    one_of_each_unit = {exercise(found[1]).unit: found[1] for found in of_kind("number")}
    for number in one_of_each_unit.values():
        x = exercise(number).answer
        texts = [f" {x:.2g} ", f"{x:.3f}".replace(".", ","), f"{x * 100:g}%", f"{x * 1000:,.0f} ms"]
        texts += [f"{x * 2:g} / 2", f"−{x:g}", f"{x:e} µV", "1/0", "1 constructor", HOSTILE]
        for text in texts:
            assert submit(form(page, number), text)[1] == teach.check(number, text).message, text


def test_errors_output_and_an_endless_loop(pyodide, page, url, first_code):
    lesson, number, stub, checked, solution = first_code
    fetched = []
    page.context.on("request", lambda request: fetched.append(request.url))
    page.goto(url + page_of(lesson))
    assert not [name for name in fetched if "/python/" in name]
    box = form(page, number)
    output = box.locator(".erp-output")

    box.locator("textarea").fill("print('so far')\nwhile True:\n    pass")
    box.get_by_role("button", name="Run").click()
    box.get_by_text("Loading Python").wait_for()
    output.get_by_text("so far").wait_for(timeout=120_000)
    box.get_by_role("button", name="Stop").click()
    assert feedback(box)[1].startswith("Stopped") and output.text_content() == "so far\n"
    box.locator("textarea").fill("while True:\n    print('again')")
    box.get_by_role("button", name="Run").click()
    output.get_by_text("The rest is left out").wait_for(timeout=120_000)
    box.get_by_role("button", name="Stop").click()

    assert submit(box, f"{stub}\n{solution}")[0] == "passed"
    assert not [n for n in fetched if re.search("/(scipy|pandas|matplotlib|mne|ipython)-", n)]
    for code, shown in {
        "x = 1\nif x\n    pass": r"Line 2\n.*SyntaxError: expected ':'$",
        "trials = 1\nprint(trails)": r"Line 2: print\(trails\)\nNameError.*Did you mean: 'trials'",
        f"def {checked}(*_):\n    return np.ones(2) + np.ones(3)": r"Line 2: return.*\nValueError",
        "a_name_from_the_lesson": r"Line 1: .*NameError.*Each exercise runs by itself",
        "def f(): f()\nf()": r"Line 1: .*RecursionError",
        "import nothing_like_it": r"Line 1: .*ModuleNotFoundError",
        "input()": r"Line 1: .*EOFError",
        "raise SystemExit": r"Line 1: .*SystemExit",
        "for i in range(10**5): print(i)": r"0\n1\n.{9000,10000}\(The rest is left out.\)$",
        f"print({HOSTILE!r})\n1 + 1": re.escape(HOSTILE) + r"\n2$",
    }.items():
        assert submit(box, code)[0] == "failed"
        assert re.match(shown, output.text_content().strip(), re.S), output.text_content()
    assert f"looks for {checked}" in feedback(box)[1]


def test_each_run_shows_its_own_figures(pyodide, page, url, first_code):
    lesson, number, *_ = first_code
    page.goto(url + page_of(lesson))
    box = form(page, number)
    submit(box, "plt.plot([1, 2])\n1 / 0")
    submit(box, "pass")
    assert box.locator("img").count() == 0
    submit(box, "import matplotlib.pyplot as plt\n" + "plt.plot([1, 2])\nplt.show()\n" * 2)
    assert box.locator("img").count() == 2 and box.locator(".erp-output").text_content() == ""


def test_an_editor_hides_no_code_on_a_phone(page, url, first_code):
    lesson, number, *_ = first_code
    page.set_viewport_size({"width": 390, "height": 700})
    page.goto(url + page_of(lesson))
    form(page, number).locator("textarea").fill("answer = ...  # a long instruction" * 9)
    hides = "all => all.some(e => e.scrollWidth > e.clientWidth || e.scrollHeight > e.clientHeight)"
    assert not page.locator(".erp-exercise textarea").evaluate_all(hides)


def test_answers_survive_a_reload_stay_text_and_download(page, url, first_code):
    lesson, number, *_ = first_code
    page.goto(url + page_of(lesson))
    editor = form(page, number).locator("textarea")
    editor.fill("")
    editor.press_sequentially(f"if x:\ny\n{HOSTILE}")
    typed = f"if x:\n    y\n    {HOSTILE}"
    page.reload()
    assert editor.input_value() == typed

    lesson, solved, *_ = of_kind("choice")[0]
    page.goto(url + page_of(lesson))
    submit(form(page, solved), exercise(solved).answer)
    page.reload()
    assert feedback(form(page, solved)) == ("passed", "Correct.")
    assert form(page, solved).locator(":checked").count() == len(exercise(solved).answer)
    assert "solved 1 of" in page.locator(".erp-progress").inner_text()

    with page.expect_download() as download:
        page.get_by_role("button", name="Download my answers").click()
    text = download.value.path().read_text(encoding="utf-8")
    assert f"{float(number)}: not checked\n    if x:\n        y\n        {HOSTILE}\n" in text
    assert f"{float(solved)}: correct\n    {exercise(solved).answer}\n" in text

    form(page, solved).locator("input:not(:checked)").first.check()
    assert "solved 0 of" in page.locator(".erp-progress").inner_text()
    page.on("dialog", lambda dialog: dialog.accept())
    with page.expect_navigation():
        page.get_by_role("button", name="Delete my answers").click()
    assert form(page, solved).locator(":checked").count() == 0


def test_a_prediction_is_kept_and_its_answer_stays_folded(page, site, url):
    pages = {page_of(p): (site / page_of(p)).read_text(encoding="utf-8") for p in lessons()}
    page.goto(url + next(name for name, text in pages.items() if '"radio" name="predict' in text))
    box = page.locator(".erp-predict:has([type=radio])").first
    box.locator("input").last.check()
    page.reload()
    assert box.locator("input").last.is_checked()
    assert not box.locator("details p").first.is_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download my answers").click()
    chosen = box.locator("label").last.text_content().strip()
    assert chosen in download.value.path().read_text(encoding="utf-8")


def test_real_recordings_download_in_the_browser(
    pyodide, page, url, replaced, data_dir, first_code
):
    """This machine's server stands in for the recordings' host."""
    lesson, number, *_ = first_code
    files = sorted((data_dir / "p3_mne").glob("*.fif"))
    replaced |= {"/".join(["host", *SOURCES["p3_mne"], file.name]): file for file in files}
    page.goto(url + page_of(lesson))
    code = f"""import os, erpcourse.io.datasets as datasets
os.environ["ERPCOURSE_OFFLINE"], datasets.HOST = "", "{url}host"
sum(file.stat().st_size for file in erp.example_data("p3_mne").iterdir())"""
    submit(form(page, number), code)
    said = form(page, number).locator(".erp-output").text_content()
    assert said.split()[-1] == str(sum(file.stat().st_size for file in files)), said


def test_from_disk_run_says_what_it_needs(page, site, first_code):
    lesson, number, stub, *_ = first_code
    page.goto((site / page_of(lesson)).as_uri())
    assert "python -m http.server" in submit(form(page, number), stub)[1]
    page.get_by_role("link", name="Open in JupyterLite").click()
    assert "python -m http.server" in page.locator(".erp-launch").inner_text()


def test_pyodide_from_another_host_and_a_failed_download(pyodide, page, url, first_code, problems):
    """The official release's address is answered inside the browser, from the site's copy."""
    lesson, number, stub, _, solution = first_code
    settings = json.loads(pyodide.with_name("settings.json").read_bytes()) | {"pyodide": OFFICIAL}
    broken = ["numpy"]

    def answer(route):
        name = route.request.url.removeprefix(OFFICIAL)
        body = {"body": "cut short"} if name.split("-")[0] in broken else {"path": pyodide / name}
        route.fulfill(**body, headers={"Access-Control-Allow-Origin": "*"})

    page.context.route(f"{OFFICIAL}*", answer)
    page.context.route("**/settings.json", lambda route: route.fulfill(json=settings))
    page.goto(url + page_of(lesson))
    assert problems == []
    assert "Check your connection" in submit(form(page, number), f"{stub}\n{solution}")[1]
    broken.clear()
    assert submit(form(page, number), f"{stub}\n{solution}")[0] == "passed"
    problems[:] = [problem for problem in problems if not problem.startswith(OFFICIAL)]
