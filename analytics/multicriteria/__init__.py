"""Choosing among alternatives that several criteria judge differently."""
