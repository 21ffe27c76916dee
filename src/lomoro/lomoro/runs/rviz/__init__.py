"""What RViz shows, drawn without ROS: shapes for markers, and the status panel."""
