"""A part's lifetimes to its life models."""
