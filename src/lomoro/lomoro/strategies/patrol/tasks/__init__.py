"""What each target needs: how its chance of a late watch grows, and where it may be."""
