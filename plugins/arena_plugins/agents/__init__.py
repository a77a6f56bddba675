"""The built-in agents, one behaviour a file."""
