# The record of one replan.

std_msgs/Header header  # the stamp is when it began
string reason
float64 seconds         # wall-clock time spent
uint32 visits
uint32 unserved
uint32 uavs             # how many hold a plan afterwards
float64 nodes           # the mean size of the networks that were searched
bool timed_out
float64 cpu_seconds     # processor time spent
