"""The widgets side by side. This is the only package that imports more than one of them."""

from .explorer import explore
from .links import link
from .runs.widget import compare
