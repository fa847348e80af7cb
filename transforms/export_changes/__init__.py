"""Comparing each export with what its source has sent before. Start at `compare.py`."""
