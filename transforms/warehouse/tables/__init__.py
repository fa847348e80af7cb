"""Every table of the warehouse, declared once. `catalogue.py` lists them."""
