"""From a notebook's parameters to a question."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from pensionlib.errors import unknown

Question = TypeVar("Question")


def question_from(kind: type[Question], parameters: Mapping[str, Any]) -> Question:
    """The dataclass ``kind`` with these fields. A misspelt name is refused, with the nearest right one."""
    names = [each.name for each in fields(kind)]  # type: ignore[arg-type]
    for name in parameters:
        if name not in names:
            raise unknown("parameter", name, names)
    return kind(**parameters)


def generator(seed: int, stream: int = 0) -> np.random.Generator:
    """The random numbers that a notebook's ``study.rng(stream)`` gives."""
    return np.random.default_rng([seed, stream])
