import pytest

#: The 2013 assignment, written line by line from its equations.
HONEST = """
import numpy as np

def final_deficit(growth, target, assumed_return, lambda1, lambda2):
    T = len(growth)
    C = target / sum((1 + assumed_return) ** k for k in range(1, T + 1))
    F, G, S = 0.0, 0.0, 0.0
    for t in range(T):
        D = G - F
        S = S + D
        F = (F + C + lambda1 * D + lambda2 * S) * growth[t]
        G = (G + C) * (1 + assumed_return)
    return target - F
"""


@pytest.fixture
def honest():
    return HONEST
