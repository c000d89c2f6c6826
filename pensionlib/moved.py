"""Released names that now live elsewhere. They are still served from their old places, for good."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

#: For each old place: the new places, and the names that went there.
MOVED = {
    "pensionlib.actuarial": {"pensionlib.readers": ["read_life_table"]},
    "pensionlib.markets": {"pensionlib.readers": ["read_history"]},
    "pensionlib.replication": {
        "pensionlib.display": ["COLOURS", "Study", "curves", "distributions", "fan", "frontier_panel", "panels"],
        "pensionlib.papers": [
            "crsp_stand_in",
            "final_salary_plan",
            "pension_effects",
            "pension_statistics",
            "pension_table",
            "risks_by_period",
            "side_by_side",
            "uk_member",
            "us_market",
            "wealth_differences",
            "wealth_statistics",
            "with_stand_in_bands",
        ],
    },
}


def names_moved_from(package: str) -> list[str]:
    """For the package's ``__all__``, so that ``import *`` still gives them."""
    return [name for names in MOVED[package].values() for name in names]


def serve_moved_names(package: str) -> Callable[[str], Any]:
    """The package's ``__getattr__``. It imports a name's new home only when the name is asked for."""

    def find(name: str) -> Any:
        for new_place, names in MOVED[package].items():
            if name in names:
                return getattr(import_module(new_place), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
