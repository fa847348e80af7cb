"""Which parts are critical."""
