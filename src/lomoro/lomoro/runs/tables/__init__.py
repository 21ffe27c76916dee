"""The CSV files of a run folder that are also read back."""
