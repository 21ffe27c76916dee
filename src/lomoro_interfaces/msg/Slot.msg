# One UAV at, or bound for, a station.

string uav
string station  # empty until it has asked for a slot
bool granted    # otherwise it waits
int32 berth     # where it lands; -1 if it has none
