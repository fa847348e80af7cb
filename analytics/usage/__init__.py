"""How much each vehicle has been used, from readings that hold entry errors."""
