# The spare batteries of one station that are not full.

string station
float64[] lacking  # the energy that each lacks, in the order in which they are charged
