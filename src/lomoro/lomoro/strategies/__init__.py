"""The ways of planning. Each has its own tracker, tasks and planners."""
