"""From replacement ages to visits, demand and orders."""
