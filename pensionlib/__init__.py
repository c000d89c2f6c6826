"""Models of pension funding and saving under investment risk, and the tools that check them against print."""

from pensionlib.errors import InputError

__all__ = ["InputError"]
