"""Settings that make the tests quicker. Workers and the programs they start inherit them."""

import gc
import os

# Each core already has a worker, and idle threads of linear algebra would spin on it.
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(name, "1")
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(32 << 20))  # As in `reports.nursery`.
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(128 << 20))
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()  # The libraries and the collected tests are no garbage.
