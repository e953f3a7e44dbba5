import random

import pytest


@pytest.fixture(scope="session")
def table():
    """A CSV of about a megabyte."""
    numbers = random.Random(1)
    rows = (f"{row},{numbers.choice(['ann', 'bob', 'zoë'])},{numbers.randrange(10**9)}\n" for row in range(50_000))
    return ("id,user,amount\n" + "".join(rows)).encode()
