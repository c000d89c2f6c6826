"""The pieces that the saver's and the sponsor's answers share."""

import json
from dataclasses import dataclass

import numpy as np
import pytest

from pensionlib import InputError
from pensionlib.answers import Answer, Column, Curves, Fans, Table, finished, wording
from pensionlib.answers.answer import fan_of
from pensionlib.answers.questions import question_from
from pensionlib.replication import Estimate

AXES = {"caption": "See.", "alt": "A chart.", "x_label": "Age", "y_label": "Wealth", "names": {"a": "First"}}


def test_an_answer_becomes_strict_json_with_words_and_rounded_text():
    columns = {"p": Column("Chance", wording.chance), "rate": Column("Rate", wording.percent)}
    values = {"a": {"p": Estimate(0.4064, 0.003), "rate": np.nan}, "b": {"p": np.float64(1)}}
    table = Table("Two.", {"a": "First", "b": "Second"}, columns, values)
    fans = Fans(**AXES, x=np.arange(2), series={"a": fan_of(np.array([np.arange(101.0), 2 * np.arange(101.0)]))})
    curves = Curves(**AXES, x=np.arange(2), series={"a": np.array([1.0, np.inf])}, y_mark=np.float64(80))
    answer = Answer(paragraphs=["Yes."], tables={"summary": table}, charts={"fans": fans, "curves": curves})

    plain = json.loads(json.dumps(answer.as_plain(), allow_nan=False))

    first, second = plain["tables"]["summary"]["rows"]
    assert first == {"key": "a", "heading": "First", "cells": ["41%", "–"], "values": {"p": 0.4064, "rate": None}}
    assert second["cells"] == ["over 99%", "…"]
    assert plain["charts"]["fans"]["series"][0]["p25"] == [25, 50]
    assert plain["charts"]["curves"]["series"] == [{"key": "a", "name": "First", "y": [1, None]}]
    assert len(repr(answer)) < 80


def test_the_finished_answer_is_the_last():
    assert finished(Answer(paragraphs=[text]) for text in "ab").paragraphs == ["b"]


@pytest.mark.parametrize(("amount", "text"), [(999.6, "1,000"), (100.0, "100"), (1.5e12, "1,500,000,000,000")])
def test_money_keeps_the_zeros_that_count(amount, text):
    assert wording.money(amount) == text


def test_a_misspelt_parameter_gets_the_right_name():
    @dataclass
    class Question:
        salary: float = 1.0

    with pytest.raises(InputError, match="Did you mean 'salary'"):
        question_from(Question, {"salry": 2})
