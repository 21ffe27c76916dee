# The simulated world as it really is. For displays and simulated sensors, never for planning.

std_msgs/Header header
Telemetry[] uavs
TargetTruth[] targets
uint32 active_uavs        # airborne, queued or charging now
float64 mean_active_uavs  # the count so far
uint32 misses

# In the field there is no truth: targets are where they are believed, and gaps are those between
# confirmed watches.
bool estimated
