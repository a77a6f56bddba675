"""The built-in principals, one algorithm a file."""
