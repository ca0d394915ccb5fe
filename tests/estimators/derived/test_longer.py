from statsmodels.tsa.api import VAR

from statsmodels_varshrink import ShrinkageVAR
from statsmodels_varshrink.core.design import Design
from statsmodels_varshrink.estimators.derived.longer import Longer
from statsmodels_varshrink.estimators.shrinkage import Shrinkage
from tests.support import close, frame


def test_it_is_least_squares_on_the_rows_that_have_its_lags():
    y = frame()
    design = Design(ShrinkageVAR(y).dataset.sample("ct"), 2)
    equation = Longer(6, Shrinkage(6)).estimate(design)
    params = VAR(y).fit(6, trend="ct").params
    close(equation.slopes, params[2:].T)
    close(equation.terms, params[:2].T)
