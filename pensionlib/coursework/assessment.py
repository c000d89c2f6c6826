"""Marking a student's functions against the library, and saying where they first go wrong."""

import secrets
import traceback
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from html import escape
from typing import Any, NamedTuple

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.common.sources import PACKAGE
from pensionlib.coursework.assignments import assignment
from pensionlib.coursework.diagnosis import agrees, diagnose
from pensionlib.coursework.stages import Case, Stage
from pensionlib.errors import InputError, require

NOT_ATTEMPTED = "Not attempted."
#: The part of a stage's credit that the paper's parameters earn. Fresh ones earn the rest.
_AT_PAPER, _MOST_IF_ONLY_AT_PAPER = 0.4, 0.5
_ONLY_AT_PAPER = (
    "It is right at the paper's parameters, but not at others. Is one of the paper's numbers written into it?"
)
_HINTS = {IndexError: " Is an index off by one?", MemoryError: " It asks for too much memory."}


class Marked(NamedTuple):
    """One stage: its credit out of its weight, what is wrong in a sentence, and the smallest case that shows it."""

    title: str
    credit: float
    weight: float
    verdict: str
    case: str = ""


@dataclass(frozen=True, repr=False)
class Assessment:
    """A ``score`` from 0 to 1, with feedback. It is true only if all is right, so it can stand in an ``assert``."""

    chapter: str
    seed: int
    score: float
    stages: tuple[Marked, ...]

    @property
    def attempted(self) -> bool:
        """Whether every function gives an answer."""
        return all(stage.verdict != NOT_ATTEMPTED for stage in self.stages)

    @property
    def note(self) -> str:
        """What went wrong, in one line."""
        wrong = {x.verdict: x.title for x in reversed(self.stages) if x.credit < x.weight}
        if list(wrong) == [NOT_ATTEMPTED] and not self.score:
            return "not attempted"
        return " ".join(f"{x.title}: {x.verdict}" for x in self.stages if wrong.get(x.verdict) == x.title)

    def __bool__(self) -> bool:
        return self.score == 1

    def _heading(self) -> str:
        state = ", not attempted" * (self.note == "not attempted")
        return f"{self.chapter}: score {self.score:.2f} of 1{state} (seed {self.seed})"

    def _shown(self) -> list[Marked]:
        """A fault that runs through several stages shows its case once."""
        first = {stage.verdict: stage for stage in reversed(self.stages)}
        return [stage if first[stage.verdict] is stage else stage._replace(case="") for stage in self.stages]

    def __repr__(self) -> str:
        parts = (f"{x.title}, {x.credit:.2f} of {x.weight:.2f}. {x.verdict}\n{x.case}".strip() for x in self._shown())
        return "\n\n".join([self._heading(), *parts])

    def _repr_html_(self) -> str:
        items = "".join(
            f"<li>{'✓' if x.credit == x.weight else '✗'} <b>{x.title}</b>, {x.credit:.2f} of {x.weight:.2f}. "
            + escape(x.verdict)
            + f'<pre style="white-space: pre-wrap">{escape(x.case)}</pre>' * bool(x.case)
            + "</li>"
            for x in self._shown()
        )
        return f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{self._heading()}</b></p><ul>{items}</ul></div>'


def assess(chapter: str, *functions: Callable[..., Any], seed: int | None = None) -> Assessment:
    """Mark your functions for a chapter's assignment, given in the order in which it lists them.

    They are set against the library on the same random numbers, at the paper's parameters and at fresh ones. The
    fresh ones change with every call, unless you give a ``seed``.
    """
    names = assignment(chapter).functions
    require(
        len(functions) == len(names) and all(map(callable, functions)),
        f"Give the functions themselves, without calling them: assess({chapter!r}, {', '.join(names)}).",
    )
    by_name = {getattr(function, "__name__", ""): function for function in functions}
    return assess_named(
        chapter, by_name if set(by_name) == set(names) else dict(zip(names, functions, strict=True)), seed
    )


def fresh_seed(seed: int | None) -> int:
    require(
        seed is None or (isinstance(seed, int | np.integer) and seed >= 0),
        f"seed must be a whole number from 0: {seed!r}.",
    )
    return secrets.randbelow(10**6) if seed is None else int(seed)


def assess_named(chapter: str, functions: Mapping[str, Callable[..., Any]], seed: int | None) -> Assessment:
    seed = fresh_seed(seed)
    stages = assignment(chapter).stages(np.random.default_rng(seed))
    marked = tuple(_marked(stage, functions.get(stage.function, lambda *_: None)) for stage in stages)
    score = round(sum(stage.credit for stage in marked), 4)
    if any(stage.verdict.endswith(_ONLY_AT_PAPER) for stage in marked):
        score = min(score, _MOST_IF_ONLY_AT_PAPER)
    return Assessment(chapter, seed, score, marked)


def _marked(stage: Stage, function: Callable[..., Any]) -> Marked:
    answers = [(case, _answer(function, case)) for case in stage.cases]
    if all(answer is None for _, answer in answers):
        return Marked(stage.title, 0.0, stage.weight, NOT_ATTEMPTED)
    wrong = [(case, answer) for case, answer in answers if not _is_right(case, answer)]
    if not wrong:
        return Marked(stage.title, stage.weight, stage.weight, "Right.")
    at_paper, at_fresh = (all(case.at_paper != kind for case, _ in wrong) for kind in (True, False))
    case, answer = wrong[0]
    if not isinstance(answer, np.ndarray):
        verdict = answer or "It returns None. Is a return missing?"
    elif case.achieved:
        verdict = "The policy does less well than it could. Check the loop's order of years, and the reach of the grid."
    elif answer.shape != case.expected.shape:
        verdict = f"The answer has the shape {answer.shape}, and should have {case.expected.shape}."
    else:
        numbers = [(each, given) for each, given in answers if isinstance(given, np.ndarray)]
        verdict = diagnose(stage, numbers) or ("" if at_paper else "The answer differs from the library's.")
    verdict = f"{verdict} {_ONLY_AT_PAPER}".strip() if at_paper else verdict
    credit = stage.weight * (_AT_PAPER * at_paper + (1 - _AT_PAPER) * at_fresh)
    return Marked(stage.title, credit, stage.weight, verdict, _written(stage, case, answer))


def _answer(function: Callable[..., Any], case: Case) -> Array | str | None:
    """The function's numbers; or what stopped it, in words; or None if it has no answer yet."""
    try:
        with np.errstate(all="ignore"):
            returned = function(*deepcopy(list(case.arguments.values())))
            if returned is None or returned is Ellipsis or returned is NotImplemented:
                return None
            if case.achieved and not callable(returned):
                return f"It must return a function, the policy, and not a {type(returned).__name__}."
            if case.achieved:
                return np.array(case.achieved(returned))
    except NotImplementedError:
        return None
    except InputError as error:
        return str(error)
    except (Exception, SystemExit) as error:
        return described(error)
    try:
        numbers = np.array(returned, dtype=float)
        return numbers.reshape(case.expected.shape) if numbers.size == case.expected.size == 1 else numbers
    except (TypeError, ValueError):
        return f"It returns {returned!r:.80}, which is not an array of numbers."


def described(error: BaseException) -> str:
    """An exception in the student's code, with the last line of theirs that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [x for x in frames if not x.filename.startswith(str(PACKAGE)) and "-packages" not in x.filename]
    place = f" in {theirs[-1].name}, line {theirs[-1].lineno}".replace(" in <module>,", " at") if theirs else ""
    if isinstance(error, SystemExit):
        return f"It calls sys.exit{place}."
    hint = next((words for kind, words in _HINTS.items() if isinstance(error, kind)), "")
    return f"It raises {type(error).__name__}{place}: {' '.join(str(error).split()):.200}".rstrip(".: ") + f".{hint}"


def _is_right(case: Case, answer: Array | str | None) -> bool:
    if not isinstance(answer, np.ndarray):
        return False
    if case.achieved:
        return bool(answer >= case.expected - case.tolerance)
    return agrees(answer, case.expected, case.tolerance)


def _written(stage: Stage, case: Case, answer: Array | str | None) -> str:
    def shown(value: Any) -> str:
        if not isinstance(value, np.ndarray):
            return repr(value)
        text = " ".join(np.array2string(value, separator=", ", precision=6, threshold=30, suppress_small=True).split())
        return f"np.array({text})" if value.ndim else text

    call = "".join(f"    {name}={shown(value)},\n" for name, value in case.arguments.items())
    lines = [f"The smallest case that fails:\n{stage.function}(\n{call})"]
    if case.achieved:
        lines.append(f"expected: a value of {case.expected:.6g}, or at least {case.expected - case.tolerance:.6g}")
        lines[-1] += " (more is better, so a cost counts as negative)"
    else:
        lines.append(f"expected: {shown(case.expected)}")
    return "\n".join([*lines, f"actual:   {shown(answer) if isinstance(answer, np.ndarray) else 'no answer'}"])
