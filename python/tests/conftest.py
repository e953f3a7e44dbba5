import random

import distributed
import pytest


@pytest.fixture(scope="session")
def table():
    """A CSV of about a megabyte."""
    numbers = random.Random(1)
    rows = (f"{row},{numbers.choice(['ann', 'bob', 'zoë'])},{numbers.randrange(10**9)}\n" for row in range(50_000))
    return ("id,user,amount\n" + "".join(rows)).encode()


@pytest.fixture(scope="session")
def cluster():
    """Two processes of Dask's, which take seconds to start."""
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as both:
        yield both
