"""What must be looked at, where and by when."""
