"""Recommendations to the call-in list and the purchase plan."""
