import gc
import weakref

from lomoro.heap import frozen_heap


class Knot:
    def __init__(self):
        self.itself = self


def test_garbage_from_before_and_during_a_mission_is_not_kept():
    earlier, lasting = weakref.ref(Knot()), Knot()
    outlived = weakref.ref(lasting)
    with frozen_heap():
        assert earlier() is None
        during, lasting = weakref.ref(Knot()), None
        gc.collect()
        assert (during(), outlived() is None) == (None, False)
    gc.collect()
    assert outlived() is None
