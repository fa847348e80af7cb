"""What carries out the steps and the jobs of a run."""
