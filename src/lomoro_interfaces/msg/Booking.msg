# A charging slot that a route counts on.

string station
float64 start  # seconds of mission time
float64 end
