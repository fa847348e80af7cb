"""Each file format to sheets of text. Start at `opening.py`."""
