"""Models of pension funding and saving under investment risk, and the tools that check them against print."""

from pensionlib.errors import InputError, InputWarning

__all__ = ["InputError", "InputWarning"]
__version__ = "0.1.0"
