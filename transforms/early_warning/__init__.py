"""Early warning of bad batches, bad new vehicles, jumps and single bad vehicles."""
