"""Fitting a life distribution to what was observed. Start at `maximum_likelihood.py`."""
