import pytest

from tests.report.synthetic import dispatch_findings


@pytest.fixture
def findings():
    """Four days across the turn of a month."""
    return dispatch_findings(days=4, start="2017-01-30")
