"""The visits that keep the gap and see every pass of a junction."""
