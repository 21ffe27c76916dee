"""Advice before a mission: checking a scenario, starting one, and sizing its fleet."""
