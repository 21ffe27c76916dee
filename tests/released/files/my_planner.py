from lomoro import Draft, Planner


class FirstFit(Planner):
    def plan(self, problem):
        draft = Draft(problem)  # begins with the routes that are being flown
        for visit in draft.unassigned:
            for uav in draft.uavs:
                if draft.assign(uav, [*draft.order(uav), visit]):
                    break
        return draft.plan()
