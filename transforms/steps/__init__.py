"""The steps of the analysis, one to a file. `transforms.analysis` joins them into a run."""
