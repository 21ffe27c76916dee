"""The nodes of a mission in Gazebo."""
