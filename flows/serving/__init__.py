"""`fleetcare serve`: the Prefect server, the deployment and the inbox watcher."""
