"""The segments that are not named after a vehicle type."""

POOLED = "all"
OTHER = "other"
SUSPECT = "bad batch"
