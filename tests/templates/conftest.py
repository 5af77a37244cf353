import pytest

from devtools.books import build
from tests.support.books import AMOUNTS, SHORT, table


@pytest.fixture(scope="session")
def built(once):
    """Each template on a short history, built once."""
    prices = table(SHORT[["Gold", "Oil", "Tin"]])
    return lambda name: once.content(f"short-{name}", lambda: build(name, prices, AMOUNTS)[0])


@pytest.fixture
def fresh(built, tmp_path):
    def write(name):
        (path := tmp_path / "book.xlsx").write_bytes(built(name))
        return path

    return write


@pytest.fixture
def book(tmp_path, original):
    """A copy of the workbook that the test's module gives as its fixture `original`."""
    (path := tmp_path / "book.xlsx").write_bytes(original)
    return path
