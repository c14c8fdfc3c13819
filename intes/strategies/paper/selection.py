"""The options of (μ, λ) and (μ + λ) selection."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from intes.inputs.values import FieldError, Integer, Settings, one_of

Count = Annotated[Integer, Field(ge=1, le=100_000)]


class SelectionOptions(Settings):
    mu: Count = Field(15, description="parents")
    lambda_: Count = Field(100, alias="lambda", description="offspring")
    selection: Annotated[str, one_of("comma", "plus")] = Field(
        "comma", description="comma, or plus to let parents survive"
    )

    @model_validator(mode="after")
    def _enough_offspring(self) -> Self:
        if self.selection == "comma" and self.mu > self.lambda_:
            cause = f"comma selection cannot take {self.mu} parents from lambda = {self.lambda_}"
            raise FieldError(("mu",), cause)
        return self
