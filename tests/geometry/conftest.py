import warnings

import pytest
from floor_checks import floor_of

import lochughes as lh


@pytest.fixture(autouse=True)
def _no_unexpected_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", lh.InputWarning)
        warnings.simplefilter("error", RuntimeWarning)
        yield


@pytest.fixture(scope="session")
def plain_room():
    return floor_of()
