import os

import pytest

# The workers fill the cores, and threads of linear algebra would only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since the workflow's tests often wait for Snakemake."""
    return min(os.cpu_count() + 1, 8)


def pytest_collection_modifyitems(items):
    """One worker builds the workflow's project while the others test what does not need it."""
    items.sort(key=lambda item: item.path.parent.name != "workflow")
