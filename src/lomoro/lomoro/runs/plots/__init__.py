"""Pictures of a run and of its site."""
