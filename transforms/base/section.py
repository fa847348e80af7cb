"""The base of every section of fleetcare.toml."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """Frozen settings in which an unknown key is an error. A field's docstring is its manual."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )
