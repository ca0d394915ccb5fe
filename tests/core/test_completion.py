"""Internal members keep working, and stay out of tab completion."""

from statsmodels_varshrink import Recursive, ShrinkageVAR
from tests.support import frame


def test_plumbing_is_not_listed():
    model = ShrinkageVAR(frame())
    for thing, hidden, shown in [
        (model.fit(1).irf(2), "errors", "conf_int"),
        (model.local_projections("gdp", 1, 2), "warn_of_doubts", "table"),
        (model, "from_dataset", "fit_auto"),
        (Recursive(), "bind", "order"),
    ]:
        assert callable(getattr(thing, hidden))
        assert hidden not in dir(thing) and shown in dir(thing)
