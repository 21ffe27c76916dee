"""PX4 over MAVLink. Only `udp` does I/O."""
