"""Many channels as a video, with a line each, in an order that puts similar ones side by side."""

from .ordering.methods import order_channels
from .widget import PixelVideo
