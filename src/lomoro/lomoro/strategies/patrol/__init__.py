"""The strategy for real targets, which may stop, turn back and leave the roads."""
