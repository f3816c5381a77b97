import pytest

from tests.sources.synthetic import describe, load


@pytest.fixture
def read(tmp_path):
    """Writes tables, text or bytes to files and reads them as a cohort."""

    def read(expression, *clinical, exclude=(), **flags):
        return load(describe(tmp_path, expression, *clinical, **flags), exclude=frozenset(exclude))

    return read
