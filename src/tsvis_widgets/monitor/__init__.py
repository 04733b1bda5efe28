"""A model of a process's normal running, which says when the process left it, and why."""

from .monitor import Monitor
from .stream import MonitorStream
