"""Return models. Each draws growth factors, 1 + return, as an array of periods x paths."""

from pensionlib import moved
from pensionlib.markets.bootstrap import Bootstrap, StationaryBootstrap
from pensionlib.markets.economy import Economy, Force
from pensionlib.markets.history import History, uk_stand_in, us_history
from pensionlib.markets.kou import Kou
from pensionlib.markets.long_history import long_us_history
from pensionlib.markets.returns import AR1, MA1, Lognormal, Normal, ReturnModel, WithJumps
from pensionlib.markets.two_assets import Returns, TwoAssets
from pensionlib.markets.wilkie_model import Wilkie, wilkie

__all__ = [
    "AR1",
    "MA1",
    "Bootstrap",
    "Economy",
    "Force",
    "History",
    "Kou",
    "Lognormal",
    "Normal",
    "ReturnModel",
    "Returns",
    "StationaryBootstrap",
    "TwoAssets",
    "Wilkie",
    "WithJumps",
    "long_us_history",
    "uk_stand_in",
    "us_history",
    "wilkie",
]

__all__ += moved.names_moved_from(__name__)
__getattr__ = moved.serve_moved_names(__name__)
