"""Keep moving targets on a road network under watch with as few UAVs as possible.

    scenario = lomoro.load_scenario("paper_small")
    run = lomoro.simulate(scenario, seed=1)
    print(run.active_uavs, run.misses)

The names in `__all__` are the public interface. Everything else may change between releases.
"""

import lazy_loader

# __init__.pyi lists the names. Each is imported on first use, so that a node starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
