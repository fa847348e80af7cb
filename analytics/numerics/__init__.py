"""Derivatives, optimisation and ranges, which the other subjects build on."""
