"""Settings of any input that holds numbers at length."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import model_validator

from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.core.settings import setting
from fieldkit.lengths.kinds import ConvertsLengths
from fieldkit.lengths.sexes import SexCodes
from fieldkit.tables import Source


class FrequencySettings(ConvertsLengths, Source):
    """Lengths here are in ``length_unit`` of ``[species]``, or without one in the file's unit."""

    labels: Literal["midpoint", "lower", "upper"] | None = setting(
        None, N_("What a length stands for in its class; by default midpoint in a table, lower for single fish.")
    )
    length_unit: Literal["mm", "cm"] | None = setting(None, N_("Unit of the lengths in a file that states none."))
    unequal_classes: bool | None = setting(
        None, N_("Whether uneven steps between labels are wider classes (true) or empty ones left out (false).")
    )
    class_width: float | None = setting(None, N_("Regroup into classes of this width."), gt=0)
    class_edges: list[float] | None = setting(None, N_("Regroup into classes with these edges."), min_length=3)
    plus_group: float | None = setting(None, N_("Join the classes from this length up."), gt=0)
    by: list[str] | None = setting(
        None, N_("Columns that tell samples apart, besides their time; by default zone and sex.")
    )
    species_columns: list[str] | None = setting(
        None, N_("The columns of counts, if a table of classes has one for each species; [] if they are not species.")
    )

    @model_validator(mode="after")
    def _one_grouping(self) -> Self:
        if self.class_edges and self.class_width:
            raise InputError(_("Give class_width or class_edges, not both."))
        if any(upper <= lower for lower, upper in pairwise(self.class_edges or ())):
            raise InputError(_("class_edges must rise."))
        return self


class LengthsSettings(FrequencySettings):
    sex_codes: SexCodes = setting(
        {}, N_('The codes of each sex, where they are not plain, such as { female = "2", male = "1" }.')
    )
    raise_to_catch: bool = setting(False, N_("Raise each sample to the weight in its catch column."))
    total_catch_t: float | None = setting(None, N_("Raise all the samples together to this catch, in tonnes."), gt=0)
    fish_measured: float | None = setting(
        None, N_("Fish measured in each sample, when the file holds percentages or raised numbers."), ge=1
    )
