"""Finding the component and its system in a job's text, or in a part's name."""
