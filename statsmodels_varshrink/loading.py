"""Opening a saved result. It needs the model, and so stands above it."""

from dataclasses import replace

from .analysis.projections.results import ProjectionResults
from .analysis.structural.results import StructuralResults
from .exceptions import DataWarning, PersistenceWarning, diverted
from .inference.structural.structure import Structure
from .inputs.aliases import File
from .model import ShrinkageVAR
from .nowcasting.placing import warn_if_misplaced
from .nowcasting.results import NowcastResults
from .panels.estimate import PanelEstimate
from .panels.projection_results import PanelProjectionResults
from .panels.results import PanelFit, PanelResults, PanelStructuralResults
from .results.fit_results import FitResults
from .results.fitting import bare_results, results_of
from .storage import file_format
from .storage.state import (
    NowcastState,
    PanelProjectionState,
    PanelState,
    ProjectionState,
)


def load(
    fname: File,
) -> FitResults | StructuralResults | ProjectionResults | NowcastResults | PanelFit:
    """Read a result that ``save`` wrote, with this or any earlier release.

    Parameters
    ----------
    fname : path or binary file
        The file. Reading it runs no code from it. One that is damaged, or unpacks
        to more than 1 GB, is refused with a ``ValueError``.

    Returns
    -------
    results
        Of the class that was saved, with its data.
    """
    state = file_format.read(fname)
    if isinstance(state, ProjectionState):
        return ProjectionResults(state.data, state.trend, state.spec)
    if isinstance(state, PanelProjectionState):
        return PanelProjectionResults(state)
    if isinstance(state, PanelState):
        with diverted(DataWarning):
            found = PanelEstimate.of(state)
        return (PanelResults if state.rule is None else PanelStructuralResults)(found)
    if isinstance(state, NowcastState):
        warn_if_misplaced(state.data)
        return NowcastResults(
            state.data,
            state.monthly.data,
            state.monthly.estimate(),
            state.bridges,
            state.horizon,
        )
    estimate = state.estimate()
    model = ShrinkageVAR.from_dataset(state.data)
    if state.rule is None:
        return results_of(model, estimate)
    with diverted(PersistenceWarning):
        structure = replace(Structure.of(estimate, state.rule), draws=state.sign_draws)
    return StructuralResults(bare_results(model, estimate), state.data, structure)
