"""The benchmarks time compiled kernels. Only `startup` times what stands in for them."""

import os

os.environ.setdefault("TSVIS_KERNELS", "compiled")
