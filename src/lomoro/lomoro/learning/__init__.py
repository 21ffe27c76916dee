"""A mission as an environment for reinforcement learning, and a policy as a planner.

The environments need the `learning` extra. `PolicyPlanner` does not.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
