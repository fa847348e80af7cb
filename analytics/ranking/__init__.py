"""Multi-criteria ranking."""
