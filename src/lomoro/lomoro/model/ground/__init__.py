"""The ground of the site: its heights, its buildings, and what they hide."""
