"""Regions, which narrow who receives what."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

from wasmfed import rti


@dataclass(frozen=True, slots=True)
class Region:
    """A range in each of some dimensions of the FOM."""

    handle: int

    @classmethod
    def create(cls, ranges: Mapping[str, range]) -> Self:
        """Creates a region that is ready for use, such as `{"X": range(0, 10)}`."""
        region = cls(rti.create_region(map(rti.get_dimension_handle, ranges)))
        try:
            region.set(ranges)
        except Exception:
            region.delete()
            raise
        return region

    def set(self, ranges: Mapping[str, range]) -> None:
        """Changes some of its ranges, and commits the change."""
        for dimension, values in ranges.items():
            if not isinstance(values, range) or values.step != 1:
                raise ValueError(f"`{dimension}` needs a range with no gaps, not {values!r}")
            bounds = rti.RangeBounds(values.start, values.stop)
            rti.set_range_bounds(self.handle, rti.get_dimension_handle(dimension), bounds)
        rti.commit_region_modifications([self.handle])

    def delete(self) -> None:
        """Deletes the region, which must not be in use."""
        rti.delete_region(self.handle)

    def __canonical__(self) -> object:
        return hex(self.handle)


def handles_of(regions: Iterable[Region]) -> list[int]:
    return [region.handle for region in regions]
