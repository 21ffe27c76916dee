import os

# Those need our interfaces from the start of their process, so test_live.py runs them.
collect_ignore = [] if os.environ.get("LOMORO_LIVE_TESTS") else ["live"]
