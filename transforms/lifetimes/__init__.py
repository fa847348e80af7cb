"""Replacements to the lives between them."""
