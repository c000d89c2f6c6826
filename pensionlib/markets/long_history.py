"""Shiller's US history since 1871, which reaches further back than any paper in the book."""

import io

import numpy as np

from pensionlib.common.sources import data_path, read_recorded
from pensionlib.errors import require
from pensionlib.markets.history import History


def long_us_history(first: int = 1871, last: int = 2023) -> History:
    """Shiller's monthly real returns on US equities and ten-year government bonds.

    His equity prices are averages over each month. That smooths monthly returns, and makes each look like the last.
    He has no bills. From 1926 to 2018, `us_history` has neither fault.

    Parameters
    ----------
    first, last
        Calendar years, both included. The returns run from February 1871 to June 2023.

    Returns
    -------
    History
        Real growth factors, with income reinvested.

    Examples
    --------
    >>> len(long_us_history(1872, 1925).equity)
    648
    """
    require(
        1871 <= first <= last <= 2023,
        f"The long US history runs from 1871 to 2023. Choose years in order within it, not {first} to {last}.",
    )
    content = io.BytesIO(read_recorded(data_path("markets/us_long.csv")))
    months, equity, bond, _ = np.loadtxt(content, delimiter=",", skiprows=1, unpack=True)
    wanted = (first <= months // 100) & (months // 100 <= last)
    year, month = divmod(int(months[wanted][0]), 100)
    start = 12 * year + month - 1
    return History(1 + equity[wanted] / 100, 1 + bond[wanted] / 100, 12, start, "Shiller's US history")
