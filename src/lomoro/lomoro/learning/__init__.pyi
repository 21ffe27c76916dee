from .environments import FleetEnv as FleetEnv
from .environments import ParallelFleetEnv as ParallelFleetEnv
from .policy import PolicyPlanner as PolicyPlanner
