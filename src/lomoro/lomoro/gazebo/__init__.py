"""A Gazebo world that is made from a scenario, and all that talks to Gazebo."""
