"""From what is known of targets and fleet to a route for every UAV."""
