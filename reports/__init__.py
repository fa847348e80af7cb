"""From the warehouse to the reader."""
