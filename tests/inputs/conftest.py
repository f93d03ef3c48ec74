import pytest


@pytest.fixture
def write(tmp_path):
    """Write text to a scratch file and return its path."""

    def write_file(text, name="load.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(text.encode(encoding))
        return path

    return write_file
