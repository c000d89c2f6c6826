"""The inputs that a paper states, where many notebooks start from the same ones."""

from math import exp

from pensionlib.actuarial import LifeTable, life_table
from pensionlib.markets import History, Kou, TwoAssets, us_history
from pensionlib.replication.published import published
from pensionlib.saving import Member, career_incomes

_BONDS = {"bill": "3-month T-bill", "ten_year": "10-year T-bond"}


def us_market(equity: str = "value_weighted", bond: str = "bill") -> tuple[TwoAssets, History]:
    """The jump diffusion of Forsyth and Vetzal's Table 3.1, and the shipped history of the same two assets.

    The history stands in for proprietary data, so it is shifted to have the table's mean log returns.
    """
    history, table = us_history(equity, bond), published("forsyth2019", "3.1")
    kou = Kou(*(number.value for (row, _), number in table.items() if row == equity.replace("_", "-")))
    rate = table[_BONDS[bond], "r"].value
    return TwoAssets(kou, exp(rate)), history.shifted(kou.mean_log, rate)


def uk_member(
    contribution_rate: float = 0.15,
    target_ratio: float = 2 / 3,
    target_discount_rate: float = 0.031,
    entry_age: int = 20,
    retirement_age: int = 65,
    mortality: LifeTable | None = None,
) -> Member:
    """The member of Blake, Wright and Zhang's Table 1. As there, the annuity is priced at 2%, to two decimals."""
    incomes = career_incomes(entry_age, retirement_age, growth=0.02, slope=-0.1865, hump=0.7537)
    annuity = round((mortality or life_table("pma92")).annuity_due(retirement_age, 0.02), 2)
    return Member(incomes, contribution_rate, target_ratio, annuity, target_discount_rate, market_sd=0.05, own_sd=0.02)
