"""Project in, output folder out: the only part that knows every step."""
