import os
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import Delaunay


@pytest.fixture(scope="session")
def delaunay():
    return Delaunay(np.random.default_rng(1).integers(0, 10**6, (3000, 2)) / 1000)


@pytest.fixture(scope="session")
def queries():
    return np.random.default_rng(2).uniform(-50, 1050, (5000, 2))


@pytest.fixture
def corpus():
    if not os.environ.get("TINPACK_CORPUS"):
        pytest.skip("TINPACK_CORPUS is not set")
    return Path(os.environ["TINPACK_CORPUS"])
