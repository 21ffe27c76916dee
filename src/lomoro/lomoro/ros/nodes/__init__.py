"""The nodes. Each wraps one plain Python component."""
