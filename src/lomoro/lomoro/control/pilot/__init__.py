"""From a route to commands, and the watch over the battery."""
