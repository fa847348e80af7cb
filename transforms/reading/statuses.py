"""Which orders count, by their status."""

# An SQL condition on a line: its work was done, or is under way.
TOOK_PLACE = "coalesce(order_status IN ('done', 'open'), true)"
