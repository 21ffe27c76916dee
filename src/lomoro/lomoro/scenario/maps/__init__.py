"""Map files in, roads in metres out."""
