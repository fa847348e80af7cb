"""A part's life model and costs to its replacement policies."""
