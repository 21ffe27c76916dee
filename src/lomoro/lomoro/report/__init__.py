"""What happened in a run, judged from the truth."""
