"""One run, from the inbox to the mail."""
