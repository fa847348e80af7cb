"""The families of life distributions, one to a file. `distributions.FAMILIES` lists them."""
