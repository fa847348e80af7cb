"""Replacement decided together with the stock of spare parts."""
