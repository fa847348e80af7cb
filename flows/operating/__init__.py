"""Looking after a workspace: its mail, its status and its backups."""
