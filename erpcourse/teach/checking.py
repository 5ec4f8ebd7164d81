"""Check a reader's answer, and recognise the usual slips.

Nothing here may import more than NumPy: a web page waits for it.
"""

from __future__ import annotations

import html
import math
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import answers, exercises


@dataclass(frozen=True, repr=False)
class Feedback:
    """What a check says."""

    passed: bool
    message: str

    def __repr__(self) -> str:
        return self.message

    def _repr_html_(self) -> str:
        style = f"border-left:4px solid {'#009E73' if self.passed else '#E69F00'};padding:.3em .8em"
        return f'<div style="{style}">{html.escape(self.message)}</div>'


def _not_yet(hint: str) -> Feedback:
    return Feedback(False, f"Not yet. {hint}")


CORRECT = Feedback(True, "Correct.")
UNREADABLE = Feedback(False, "Give one number, such as 12 or 0.25.")


@dataclass(frozen=True, kw_only=True)
class Exercise:
    """A right answer, a general hint, and wrong answers keyed by the hint that each deserves."""

    answer: Any
    hint: str
    mistakes: Mapping[str, Any] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        """One of "choice", "number" and "code"."""
        return type(self).__name__.lower()

    def results(self, answer: Any) -> list[Any]:
        """Return the values to judge. An answer that is a function is called."""
        return [answer() if callable(answer) else answer]

    def judge(self, results: list[Any]) -> Feedback:
        """Say whether `results` are right."""
        raise NotImplementedError

    def export(self) -> dict[str, Any]:
        """Return, ready for JSON, what a page needs to judge an answer without Python."""
        return {"kind": self.kind}


@dataclass(frozen=True, kw_only=True)
class Choice(Exercise):
    """A choice among `letters`. The answer and the mistakes are letters too, such as "ad"."""

    letters: str
    several: bool = True

    def _rules(self) -> dict[str, Feedback]:
        wrong = {"".join(sorted(chosen)): _not_yet(hint) for hint, chosen in self.mistakes.items()}
        return wrong | {"".join(sorted(self.answer)): CORRECT}

    def judge(self, results: list[Any]) -> Feedback:
        given = results[0] if np.iterable(results[0]) else str(results[0])
        chosen = set("".join(answers.words(given))) - {"."}
        if not chosen <= set(self.letters):
            which = "letters" if self.several else "one letter"
            return Feedback(False, f"Answer with {which} from a to {self.letters[-1]}.")
        return self._rules().get("".join(sorted(chosen)), _not_yet(self.hint))

    def export(self) -> dict[str, Any]:
        return super().export() | {
            "letters": self.letters,
            "several": self.several,
            "rules": [{"answer": chosen, **vars(said)} for chosen, said in self._rules().items()],
            "otherwise": _not_yet(self.hint).message,
        }


@dataclass(frozen=True, kw_only=True)
class Number(Exercise):
    """One number. With a `unit` from `answers.UNITS`, its twin (46 for 0.46) is right too."""

    unit: str = ""
    rtol: float = 1e-6

    def _rules(self) -> list[tuple[float, float, Feedback]]:
        """Return ranges of values with what each is told. The first that fits counts."""
        told = [(self.answer, CORRECT), *((v, _not_yet(h)) for h, v in self.mistakes.items())]
        if self.unit:
            scale, wording, _ = answers.UNITS[self.unit]
            nearly = Feedback(True, f"Right, but {wording} it is {self.answer:.3g}.")
            told += [(v * scale, nearly if said.passed else said) for v, said in told]
        rules = []
        for value, said in told:
            near = [(float(value), self.rtol)]
            for places in answers.roundings(value):  # a final 5 may go either way
                ends = {round(float(value) * nudge, places) for nudge in (1 - 1e-12, 1 + 1e-12)}
                near += [(x, 1e-9) for x in sorted(ends) if abs(x / value - 1) > self.rtol]
            rules += [(x - abs(x) * r - 1e-12, x + abs(x) * r + 1e-12, said) for x, r in near]
        return rules

    def judge(self, results: list[Any]) -> Feedback:
        x = answers.number(results[0], self.unit)
        fits = (said for low, high, said in self._rules() if low <= x <= high)
        return UNREADABLE if math.isnan(x) else next(fits, _not_yet(self.hint))

    def export(self) -> dict[str, Any]:
        return super().export() | {
            "unit": self.unit,
            "suffixes": answers.UNITS[self.unit][2] if self.unit else {},
            "rules": [{"low": a, "high": b, **vars(said)} for a, b, said in self._rules()],
            "otherwise": _not_yet(self.hint).message,
            "unreadable": UNREADABLE.message,
        }


@dataclass(frozen=True, kw_only=True)
class Code(Exercise):
    """An exercise that needs Python. The answer and the mistakes are functions.

    With `cases`, which makes argument tuples from a generator, the reader writes a function.
    Without, the reader computes a value, and the functions take no arguments.
    """

    cases: Callable[[np.random.Generator], Iterable[tuple[Any, ...]]] | None = None
    unit: str = ""
    rtol: float = 1e-6

    def results(self, answer: Any) -> list[Any]:
        if self.cases is None or not callable(answer):
            return super().results(answer)
        return [answer(*case) for case in self.cases(np.random.default_rng(0))]

    def judge(self, results: list[Any]) -> Feedback:
        scale, wording, _ = answers.UNITS[self.unit] if self.unit else (1, "", {})

        def equals(wanted: list[Any], scale: float = 1) -> bool:
            return answers.same(results, wanted, self.rtol, self.unit, scale)

        wanted = self.results(self.answer)
        if equals(wanted):
            return CORRECT
        if equals(wanted, scale):
            return Feedback(True, f"Right, but this book gives it {wording}.")
        for hint, mistake in self.mistakes.items():
            wrong = self.results(mistake)
            if equals(wrong) or equals(wrong, scale):
                return _not_yet(hint)
        ours, theirs = (getattr(values[0], "shape", None) for values in (results, wanted))
        if None not in (ours, theirs) and ours != theirs:
            return Feedback(False, f"Not yet: the shape is {ours}, not {theirs}. {self.hint}")
        return _not_yet(self.hint)


def catalog() -> dict[str, Exercise]:
    """Collect the exercises of every lesson."""
    return exercises.everything("exercise")


def exercise(number: str) -> Exercise:
    """Return one exercise, loading only its own lesson's definitions."""
    return exercises.look_up("exercise", number)[1]


def check(exercise: str, answer: Any) -> Feedback:
    """Check an answer. A wrong or missing one gets a hint, never an error.

    Letters may come in any case and any collection, and numbers rounded or as text.

    Parameters
    ----------
    exercise : str
        Its number, such as ``"04.1"`` or ``"4.1"``.
    answer : function or value
        Whichever the exercise asks for.

    Returns
    -------
    Feedback
        With ``passed`` and ``message``.
    """
    task = exercises.look_up("exercise", exercise)[1]
    if getattr(task, "cases", None) and not callable(answer) and answer is not ...:
        return Feedback(False, "Pass the function itself: its name, without brackets after it.")
    try:
        results = task.results(answer)
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and sys.platform == "emscripten":
            raise  # the page fetches the package and tries again
        return Feedback(False, f"Your code raised {type(error).__name__}: {error}. {task.hint}")
    if answers.blank(results[0]):
        return Feedback(False, "Not tried yet. Replace the ... and run it again.")
    if results[0] is None:
        return Feedback(False, "Your answer is None. Does your function end with `return`?")
    return task.judge(results)
