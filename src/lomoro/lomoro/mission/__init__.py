"""Running a mission: the coordinator, its orders, and the checks on every route."""
