"""Raise the samples that were read to their catch."""

from dataclasses import replace

import numpy as np

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.lengths import LengthFrequencies
from fieldkit.data.life_history import LifeHistory
from fieldkit.lengths.classes import raise_to_catch
from fieldkit.lengths.reading import Tally
from fieldkit.lengths.settings import LengthsSettings
from fieldkit.tables import Column, vocabulary
from fieldkit.tables.table import cell_error

RAISING_COLUMNS = (
    vocabulary.TRIP,
    Column("sample", "text", ("muestra", "amostra", "sample_id", "id_muestra")),
    replace(vocabulary.CATCH_KG, required=True, minimum=0),
    Column("sample_weight_kg", aliases=("peso_muestra", "peso_amostra", "sampled_weight"), minimum=0),
)


def raised(read: Tally, settings: LengthsSettings, species: LifeHistory) -> LengthFrequencies:
    """The frequencies raised as the settings ask: each sample to its own catch, then all to the total."""
    frequencies = read.frequencies
    if settings.raise_to_catch:
        catch = _of_each_sample(read, "catch_kg")
        weighed = "sample_weight_kg" in read.records
        sample_kg = _of_each_sample(read, "sample_weight_kg") if weighed else _weight_kg(frequencies, species)
        # A sample without fish has no weight, and stays empty.
        counts = raise_to_catch(frequencies.counts, catch, np.where(sample_kg > 0, sample_kg, np.inf))
        frequencies, total_kg = replace(frequencies, counts=counts, relative=False), catch[sample_kg > 0].sum()
    if settings.total_catch_t:
        total_kg = total_kg if settings.raise_to_catch else _weight_kg(frequencies, species).sum()
        counts = raise_to_catch(frequencies.counts, 1000 * settings.total_catch_t, total_kg)
        # One total is shared among the years as their samples were, whatever each year caught.
        relative = not settings.raise_to_catch and len(frequencies.pooled(["year"]).counts) > 1
        frequencies = replace(frequencies, counts=counts, relative=relative)
    return frequencies


def _of_each_sample(read: Tally, column: str) -> np.ndarray:
    values = read.records.groupby("position")[column]
    wrong = (values.nunique() > 1) | (~(values.max() > 0) & (read.frequencies.measured > 0))
    if wrong.any():
        row = read.records[read.records["position"] == wrong.idxmax()].iloc[0]
        problem = _("each sample needs one weight above zero here. If these are several samples, add a sample column")
        raise cell_error(row["source_file"], row["source_row"], column, "", problem, 0)
    return values.max().fillna(0).to_numpy()


def _weight_kg(frequencies: LengthFrequencies, species: LifeHistory) -> np.ndarray:
    """What each sample weighs, by the weights in the file or else by the length-weight relation."""
    counts = frequencies.counts
    weights = frequencies.weights_g(species.get("lw_a", frequencies.unit), species.get("lw_b"))
    if np.isnan(weights[counts > 0]).any():
        raise InputError(
            _("Raising needs the weight of the sample. Add lw_a and lw_b to [species], or weights to the file.")
        )
    return np.nansum(counts * weights, axis=1) / 1000
