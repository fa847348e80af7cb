"""Figures that cannot be true: finding them in the fleet's own records, and what stands in."""
