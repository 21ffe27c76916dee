"""Whose each detection is, where names are missing or wrong and bystanders are about."""
