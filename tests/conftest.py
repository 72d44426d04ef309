import os

# The workers fill the cores, and threads of linear algebra would only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_xdist_auto_num_workers():
    """One more than the cores, since the workflow's tests often wait for Snakemake."""
    return min(os.cpu_count() + 1, 8)
