"""What every section of the config has in common."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict

Kind = Literal["records", "ruptures", "stress_drops", "seismicity"]


class Section(BaseModel):
    """A block of config.yaml. Each field's description is its comment there."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @classmethod
    def taken_from(cls, larger: BaseModel) -> Self:
        """The part of `larger` that this class has keys for."""
        return cls(**{name: getattr(larger, name) for name in cls.model_fields})
