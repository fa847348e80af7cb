"""Every vehicle's usage on any day."""

from dataclasses import dataclass

import numpy as np

# Vehicles lie side by side on one axis of days, so that one interpolation serves the fleet.
_LANE = 1_000_000.0
_REACH = 100_000.0
# More readings than fit the processor's cache are searched several times quicker in order.
_CACHED_READINGS = 200_000


@dataclass(frozen=True)
class Meters:
    """Straight lines between a vehicle's readings, and its daily rate beyond them."""

    axis: np.ndarray
    values: np.ndarray

    @classmethod
    def from_readings(
        cls, vehicle: np.ndarray, day: np.ndarray, value: np.ndarray, daily_rate: np.ndarray
    ) -> "Meters":
        """Build the meters of vehicles 0..n-1, each of which has at least one reading.

        The readings must be sorted by vehicle and day.
        """
        fleet = np.arange(len(daily_rate))
        first = np.searchsorted(vehicle, fleet)
        last = np.searchsorted(vehicle, fleet, side="right") - 1
        axis = vehicle * _LANE + day
        axis = np.concatenate([axis[first] - _REACH, axis, axis[last] + _REACH])
        far = daily_rate * _REACH
        values = np.concatenate([value[first] - far, value, value[last] + far])
        order = np.argsort(axis, kind="stable")
        return cls(axis[order], values[order])

    def at(self, vehicle: np.ndarray, day: np.ndarray | float) -> np.ndarray:
        """The reading that each vehicle's meter showed, or will show, on its day."""
        at = vehicle * _LANE + day
        if len(self.axis) < _CACHED_READINGS or np.ndim(at) != 1:
            return np.interp(at, self.axis, self.values)
        order, readings = np.argsort(at), np.empty(len(at))
        readings[order] = np.interp(at[order], self.axis, self.values)
        return readings
