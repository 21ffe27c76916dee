"""State as JSON, for components that must outlive a restart."""

from functools import cache
from typing import Any, Generic, TypeVar

from pydantic import ConfigDict, TypeAdapter

State = TypeVar("State")


class Codec(Generic[State]):
    """Writes one type of state, infinities included, and checks it on the way back."""

    def __init__(self, kind: Any) -> None:
        # Built on first use: most runs never save.
        self._adapter = cache(
            lambda: TypeAdapter(list[kind], config=ConfigDict(ser_json_inf_nan="constants"))
        )

    def dump(self, state: State) -> str:
        return self._adapter().dump_json([state]).decode()

    def load(self, text: str | bytes) -> State:
        states: list[State] = self._adapter().validate_json(text)
        return states[0]
