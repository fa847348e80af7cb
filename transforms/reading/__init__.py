"""One export, as people save it, to typed rows."""
