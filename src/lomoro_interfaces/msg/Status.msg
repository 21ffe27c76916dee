# What a controller tells the planner, the station manager and the other controllers.

Telemetry telemetry
uint64 route          # the number of the route that it holds
string abandoned      # why it has given that route up; empty while it flies it
float64 behind        # seconds by which it will be late at its next stop
float64 drain_factor  # measured drain over modelled drain
string bound_for      # the station that it is flying to or standing at
uint32 failed_solves  # steps, since the controller started, in which the NMPC failed
bool parked           # it stays on the ground, and may report only once a second

# What it means to do in the next seconds. Only with `separation`.
float64[] intention   # x, y and z of points half a second apart; a z of -100000 is on the ground
int64 precedence      # UAVs with a higher number give way to it
float64 column_start  # from when to when it needs all the air below it, to take off or land
float64 column_end

# Air, as x and y of both ends of a line and the lowest and highest z over it; empty for none.
float64[] claim       # what it needs in order to stop, or to end a take-off or landing
float64[] request     # what it asks for, in order to start one
