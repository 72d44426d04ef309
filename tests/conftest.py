import atexit
import gc
import os

# The workers fill the cores, and threads of linear algebra would only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)  # numba and matplotlib make many objects, and few cycles
atexit.register(gc.freeze)  # spares the last collections, after pytest has made its own


def pytest_collection_modifyitems(items):
    """One worker builds the workflow's project while the others test what does not need it."""
    items.sort(key=lambda item: item.path.parent.name != "workflow")


def pytest_collection_finish():
    gc.freeze()  # all that is imported stays, so the collector need not visit it
