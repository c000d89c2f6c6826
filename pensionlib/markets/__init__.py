"""Return models. Each draws growth factors, 1 + return, as an array of periods x paths."""

from pensionlib.markets.bootstrap import Bootstrap
from pensionlib.markets.economy import Economy, Force
from pensionlib.markets.history import History, uk_stand_in, us_history
from pensionlib.markets.history_file import read_history
from pensionlib.markets.returns import AR1, Lognormal, ReturnModel, WithJumps

__all__ = [
    "AR1",
    "Bootstrap",
    "Economy",
    "Force",
    "History",
    "Lognormal",
    "ReturnModel",
    "WithJumps",
    "read_history",
    "uk_stand_in",
    "us_history",
]
