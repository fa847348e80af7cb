"""What only programs written for releases 0.1 to 0.3 need. No live code imports it."""
