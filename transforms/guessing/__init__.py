"""What a company's first exports hold, guessed from their headers and tested on their values."""
