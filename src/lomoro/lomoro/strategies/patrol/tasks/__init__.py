"""What real targets need under `junctions: free`: an escort, or a sweep from time to time."""
