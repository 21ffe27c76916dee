# An order that was given, and what became of it.

std_msgs/Header header
uint32 number   # from 1, in the order in which they were given
string source   # page, service, rviz, report, events or terminal
string kind     # such as add_target or pause
string subject
bool done
string reason   # the kind of refusal, as in ActOn; empty if it was done
string message  # what was done, or why not
string order    # as JSON
string id       # what its sender called it, if anything
