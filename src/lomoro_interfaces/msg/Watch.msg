# The time in which a route serves one visit of a target.

string target
string kind    # revisit, junction, escort or search
int64 serial   # tells a target's visits of one kind apart
float64 start  # seconds of mission time
float64 end
