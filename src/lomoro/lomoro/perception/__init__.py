"""From what the sensors report to detections of known targets."""
