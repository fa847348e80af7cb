"""What-if cases: a TOML file in, one answer out."""
