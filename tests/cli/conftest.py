import itertools

import pytest

from harness import Sim


@pytest.fixture
def sim(tmp_path):
    """sim("sas-520,fault=fail") gives a device argument whose state and commands can be read."""
    numbers = itertools.count()
    return lambda spec, real=False: Sim(spec, tmp_path / f"{next(numbers)}.log", real)
