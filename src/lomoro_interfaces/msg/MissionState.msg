# How far the mission has come, and what the operator has ordered.

string STARTING=starting  # waiting for nodes and vehicles; mission time is 0
string FLYING=flying
string HOMING=homing      # it has ended, and the vehicles are being brought home
string OVER=over

string phase
builtin_interfaces/Time start  # in the field, the wall-clock time of mission time 0, once known
bool paused                    # UAVs in the air hold their places, and none takes off
string[] grounded              # UAVs that are kept on the ground
Zone[] added_zones             # no-fly zones that the scenario does not have
string[] lifted_zones          # the scenario's no-fly zones that no longer hold
bool recalled                  # every UAV is sent to a station and kept there
string[] closed_stations       # stations that do not charge
uint32[] confirmed_swaps       # each `unconfirmed_swap` of a vehicle that a person has confirmed
