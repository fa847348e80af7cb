"""The replacement policies, one to a file. `transforms.decisions.registry` lists them."""
