"""Files from the inbox to the warehouse, each row counted once."""
