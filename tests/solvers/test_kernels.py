from numba.core import caching

from optmodel.solvers.kernels import compiled


def doubled(x):
    return 2 * x


def test_a_kernel_runs_where_no_cache_can_be_written(monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(caching.tempfile, "TemporaryFile", refuse)
    assert compiled(doubled)(21) == 42


def test_a_kernel_releases_the_gil_unless_told_otherwise():
    assert compiled(doubled).targetoptions["nogil"]
    assert not compiled(doubled, nogil=False).targetoptions["nogil"]
