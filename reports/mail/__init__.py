"""The email and its delivery."""
