"""A simulated company to try fleetcare on."""
