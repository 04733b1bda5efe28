"""A live PCA map of records that fill in feature by feature (Fujiwara et al., 2019)."""

from .widget import StreamingPCA
