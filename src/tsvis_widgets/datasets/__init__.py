"""Data to try the widgets on: real records from packages in the `lab` extra, and seeded simulations."""

from .real import city_temperatures, iris, plant_record, tennessee_eastman
from .simulated import assembly_line, body_suit, sensor_trace

__all__ = [
    "assembly_line",
    "body_suit",
    "city_temperatures",
    "iris",
    "plant_record",
    "sensor_trace",
    "tennessee_eastman",
]
