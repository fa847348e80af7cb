"""Money over time: a price index, the mean cumulative cost, and the coming year's bill."""
