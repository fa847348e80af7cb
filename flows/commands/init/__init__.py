"""`fleetcare init --from`: a workspace and its settings, from a company's first exports."""
