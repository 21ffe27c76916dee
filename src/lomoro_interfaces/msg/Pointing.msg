# Where a camera points and how far it is zoomed in. Its picture is level.

float64 yaw            # radians anticlockwise from east
float64 pitch          # radians down from the horizon
float64 field_of_view  # radians across the picture; 0 means that there is no pointing to tell
