"""Return models. Each draws growth factors, 1 + return, as an array of periods x paths."""

from pensionlib.markets.returns import AR1, Lognormal, ReturnModel, WithJumps

__all__ = ["AR1", "Lognormal", "ReturnModel", "WithJumps"]
