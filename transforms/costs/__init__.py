"""What the fleet costs, by its orders alone: no life model is needed for any of it."""
