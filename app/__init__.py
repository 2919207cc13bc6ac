"""The running program: commands, worker threads and presenters."""

import os

# Our matrices are small and our threads are many. BLAS' own threads would only spin beside them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
