"""The terrain, the buildings and the covered roads of a site, from files and back."""
