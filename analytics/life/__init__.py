"""Life distributions and their fitting."""
