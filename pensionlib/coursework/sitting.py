"""Marking one submission. This happens in a process of its own, which the student's code may spoil as it likes."""

import ast
import builtins
import io
import os
import sys
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import NamedTuple, NoReturn

from pensionlib.coursework import originality
from pensionlib.coursework.assessment import assess_named, described
from pensionlib.coursework.assignments import assignment
from pensionlib.coursework.submissions import statements
from pensionlib.errors import InputError

MOST_OUTPUT, _LARGEST_FILE = 5_000_000, 100_000_000


class Result(NamedTuple):
    """The student sees ``feedback``. The ``flags`` are for the instructor alone."""

    score: float
    note: str
    feedback: str
    flags: tuple[str, ...] = ()


def nothing(reason: str) -> Result:
    return Result(0.0, reason, f"Score 0 of 1. {reason}")


class _Stop(BaseException):
    """Passes through a student's ``except Exception``."""


class _Output(io.TextIOBase):
    encoding, written = "utf-8", 0

    def write(self, text: str) -> int:
        self.written += len(text)
        if self.written > MOST_OUTPUT:
            raise _Stop(f"It prints too much output: over {MOST_OUTPUT:,} characters.")
        return len(text)


def _no_input(*_: object) -> NoReturn:
    raise _Stop("It calls input(), and nobody is there to answer.")


def _confine(folder: Path, megabytes: int) -> None:
    os.chdir(folder)
    os.environ |= {"MPLBACKEND": "agg", "TMPDIR": str(folder)}
    sys.stdout = sys.stderr = _Output()
    builtins.input = _no_input
    with suppress(ImportError, OSError, ValueError):  # only Linux has all of this
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (_LARGEST_FILE, _LARGEST_FILE))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        most = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize() + megabytes * 10**6
        resource.setrlimit(resource.RLIMIT_AS, (most, most))


def sit(chapter: str, path: Path, seed: int, megabytes: int) -> Result:
    """``path`` is a copy of the submission, in a folder of its own."""
    names = assignment(chapter).functions
    _confine(path.parent, megabytes)
    try:
        code = statements(Path(path.name), names)
        flags = ["is the published solution"] * originality.is_published(chapter, code, names)
        module = sys.modules["submission"] = ModuleType("submission")
        module.__file__ = str(path)
        fault = _execute(code, module)
        calls: set[str] = set()
        functions = {x: originality.watched(f, calls) for x in names if callable(f := getattr(module, x, None))}
        missing = " or ".join(name for name in names if name not in functions)
        before = " ".join(filter(None, [fault, missing and f"It defines no function named {missing}."]))
        if not functions:
            return nothing(before)
        marked = assess_named(chapter, functions, seed)
    except (InputError, _Stop) as reason:
        return nothing(str(reason))
    except BaseException as error:
        return nothing(described(error))
    flags += [f"calls the library's own solver ({name})" for name in calls]
    return Result(marked.score, f"{before} {marked.note}".strip(), f"{before}\n\n{marked!r}".strip(), tuple(flags))


def _execute(code: list[ast.stmt], module: ModuleType) -> str:
    """Run the statements, and describe the first that fails. A trial that fails need not cost the functions' marks."""
    faults = []
    for statement in code:
        try:
            exec(compile(ast.Module([statement], []), "submission", "exec"), vars(module))
        except MemoryError:
            raise
        except Exception as error:
            faults.append(described(error))
    return faults[0] if faults else ""
