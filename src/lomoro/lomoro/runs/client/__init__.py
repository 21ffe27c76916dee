"""The report that a client is handed: one HTML file, and its tables as CSV."""
