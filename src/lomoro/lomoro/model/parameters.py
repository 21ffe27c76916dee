"""The base of everything that a scenario file can set, and the kinds of value that it holds.

A kind says how people may write the value: `Metres[Positive]` takes `400 ft`, and `Position` takes
degrees. The file's reader, which is pydantic's context, converts it. Python passes plain values.
"""

from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    ValidationInfo,
    model_validator,
)
from pydantic_core import CoreSchema, core_schema

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class WrittenAs:
    """Marks a type with the kind of value, as which a file's reader converts it."""

    kind: str

    def convert(self, value: object, info: ValidationInfo) -> object:
        return info.context.convert(self.kind, value) if info.context else value

    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_before_validator_function(self.convert, inner(source))


Number = Annotated[float, WrittenAs("number")]
Whole = Annotated[int, WrittenAs("whole number")]
Positive = Annotated[float, Field(gt=0), WrittenAs("number")]
NonNegative = Annotated[float, Field(ge=0), WrittenAs("number")]
Name = Annotated[str, Field(min_length=1), WrittenAs("text")]

Metres = Annotated[T, WrittenAs("length")]
Seconds = Annotated[T, WrittenAs("time")]
MetresPerSecond = Annotated[T, WrittenAs("speed")]
Acceleration = Annotated[T, WrittenAs("acceleration")]
Degrees = Annotated[T, WrittenAs("angle")]
DegreesPerSecond = Annotated[T, WrittenAs("rate of turn")]
Share = Annotated[T, WrittenAs("share")]
Latitude = Annotated[float, WrittenAs("lat")]
Longitude = Annotated[float, WrittenAs("lon")]

Pair = Annotated[tuple[T, T], WrittenAs("pair")]
"""Two figures, of which both or neither have a unit."""
Position = Annotated[tuple[float, float], WrittenAs("position")]
Corners = Annotated[tuple[Position, ...], WrittenAs("corners")]


class Parameters(BaseModel):
    """A parameter is declared once: its type, its default, and its help as a docstring."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _has_its_keys(cls, given: object, info: ValidationInfo) -> object:
        return info.context.keys(cls, given) if info.context else given
