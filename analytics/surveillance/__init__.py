"""Telling failures that are more than chance from those that are not."""
