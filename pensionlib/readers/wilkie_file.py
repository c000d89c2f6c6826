"""Reading a file of Wilkie's parameters."""

from dataclasses import fields
from pathlib import Path

import numpy as np

from pensionlib.errors import InputError, require
from pensionlib.markets import Wilkie
from pensionlib.readers.layout import Keys
from pensionlib.readers.opening import open_tables


def read_wilkie(path: Path, economy: str) -> Wilkie:
    """The model in the column that is headed with this economy's name."""
    names = [field.name for field in fields(Wilkie)]
    advice = "Wilkie's parameters need the column parameter, and one for each economy."
    one, column_of = "one of Wilkie's parameters", "a column of parameters"
    tables = open_tables(
        path, Keys([["parameter", "parameters"]], lambda x: x.lower() in names, one, column_of, advice)
    )
    places = [(table, column) for table in tables for column in table.named([economy])]
    require(len(places) == 1, f"{path.name} has {len(places)} columns for {economy}, and must have one. {advice}")
    ((table, column),), key = places, places[0][0].key
    table.require_whole([column])
    table.refuse(column, np.isnan(table.numbers(column)), "is no value. Every parameter needs one.")
    values: dict[str, float] = {}
    for row, number in zip(table.rows, table.numbers(column), strict=True):
        if (name := row.cell(key).casefold()) in values:
            raise table.error(row, f"{name.upper()} is given twice.")
        values[name] = float(number) / (100 if "%" in row.cell(column) else 1)
    missing = [name.upper() for name in names if name not in values]
    require(not missing, f"{path.name} does not give {', '.join(missing)}.")
    try:
        return Wilkie(**values)
    except InputError as error:
        raise InputError(f"{path.name}, column {economy!r}: {error}") from None
