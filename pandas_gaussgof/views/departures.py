"""The words for the direction in which a rejected pair departs."""

from collections.abc import Iterable
from functools import cache

from ..core.registry import Reading
from ..null.departure import Departure

_WEIGHT_OF_TAILS = {Reading.LIGHT_TAILS: "light tails", Reading.HEAVY_TAILS: "heavy tails"}
_SIDES = {Reading.LOWER_TAIL: "lower", Reading.UPPER_TAIL: "upper"}
_COVARIANCES = {
    Reading.COV_DOWN_IN_BOTH: "cov. down in both",
    Reading.COV_UP_IN_BOTH: "cov. up in both",
    Reading.COV_DOWN_IN_LOWER: "cov. down in lower",
    Reading.COV_UP_IN_LOWER: "cov. up in lower",
    Reading.COV_DOWN_IN_UPPER: "cov. down in upper",
    Reading.COV_UP_IN_UPPER: "cov. up in upper",
}
_WORDS = _WEIGHT_OF_TAILS | _SIDES | _COVARIANCES


@cache
def describe_departure(departure: Departure) -> str:
    """For example "heavy tails, lower", or "lower tail"."""
    text = ", ".join(_WORDS[reading] for reading in departure)
    if len(departure) == 1 and departure[0] in _SIDES:
        return f"{text} tail"
    return text


def departure_key(departures: Iterable[Departure]) -> list[str]:
    """A paragraph that explains the words that occur, or none if none does."""
    readings = set[Reading]().union(*departures)
    if not readings.isdisjoint(_COVARIANCES):
        return [
            "departure: the covariance in the benchmark's lower tail, upper tail or both is above "
            "(up) or below (down) what a Gaussian model implies."
        ]
    clauses = []
    if not readings.isdisjoint(_WEIGHT_OF_TAILS):
        clauses.append(
            "with heavy (light) tails, extreme rows, with or against the pair's trend, are more "
            "(less) common than Gaussian"
        )
    if not readings.isdisjoint(_SIDES):
        clauses.append("lower (upper) is the end at which dependence appears stronger")
    return [f"departure: {'; '.join(clauses)}."] if clauses else []
