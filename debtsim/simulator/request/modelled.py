"""A request as far as its `model`, which is all that the checks across blocks need."""

from functools import cache
from typing import Annotated, Any, Self

from pydantic import GetPydanticSchema, SerializeAsAny, TypeAdapter, WrapValidator, model_validator

from debtsim.simulator.request.bolder import Model
from debtsim.simulator.request.debt import Strategy
from debtsim.simulator.request.fields import FieldError, require_known
from debtsim.simulator.request.file_model import FileModel
from debtsim.simulator.request.financing import Financing
from debtsim.simulator.request.hedges import Hedge
from debtsim.simulator.request.legs import Leg
from debtsim.simulator.request.model import EconomyModel

# The kinds that the service's schema shows. Any subclass of `EconomyModel` is accepted.
AnyModel = Model | FileModel


@cache
def _by_kind(block: Any) -> TypeAdapter[dict[str, EconomyModel]]:
    """Its errors lie under the kind, as those of a tagged union do."""
    return TypeAdapter(dict[str, block])


def _of_its_kind(value: Any, _: Any) -> EconomyModel:
    kinds = EconomyModel.kinds()
    kind = str((value if isinstance(value, dict) else getattr(value, "__dict__", {})).get("kind"))
    if kind in ("None", "bolder"):
        return Model.model_validate(value)
    require_known(["kind"], "kind", kind, kinds)
    return _by_kind(kinds[kind]).validate_python({kind: value})[kind]


class Modelled(Financing):
    model: Annotated[
        EconomyModel,
        GetPydanticSchema(lambda _, schema_of: schema_of(AnyModel)),
        WrapValidator(_of_its_kind),
        SerializeAsAny(),
    ]

    @model_validator(mode="after")
    def _model_has_what_is_needed(self) -> Self:
        if isinstance(self.model, FileModel):
            self.model.check(self)
        elif self.paths < 2:
            raise FieldError(["paths"], "expected at least 2, got 1")
        return self

    @property
    def legs(self) -> list[Leg]:
        return [leg for instrument in self.instruments for leg in instrument.legs]

    def hedges_of(self, strategy: Strategy) -> dict[str, Hedge]:
        """By commodity: those that cover something."""
        return {
            name: hedge
            for name, commodity in self.model.commodities.items()
            if (hedge := strategy.hedges.get(name, commodity.hedge))
            and any(hedge.share)
            and any(commodity.exposure)
        }
