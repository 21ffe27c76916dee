"""From a scenario file's text to plain figures in metres and seconds."""
