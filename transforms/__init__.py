"""From exports to the warehouse."""
