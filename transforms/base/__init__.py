"""What every subject needs: errors, messages, dates, files and the limits of the machine."""
