"""One reader for each format of map, and telling which to use."""
