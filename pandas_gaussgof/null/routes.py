"""The sources of a p-value. Stored results hold these numbers, so they never change."""

from enum import IntEnum


class Route(IntEnum):
    UNTESTED = 0
    TABLE = 1
    TABLE_WITH_TIES = 2
    SIMULATION = 3
    ASYMPTOTIC = 4
    WIDENED = 5


ROUTE_NAMES = ("", "table", "table+ties", "simulation", "asymptotic", "asymptotic+tail")
