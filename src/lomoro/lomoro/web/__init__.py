"""The live view in a browser: the report's page, fed while the mission runs."""
