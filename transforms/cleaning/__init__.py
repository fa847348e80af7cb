"""Work order lines to the parts, vehicles and readings that the analyses trust."""
