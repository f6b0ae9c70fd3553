"""The scoreboard: polymads beside its peers and its own baseline. See README.md here."""

import os

# Set before NumPy loads: threads would only slow these small matrices, and vary their rounding.
for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"
