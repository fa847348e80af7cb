"""The replacement policies, one to a file. `transforms.policies.registry` lists them."""
