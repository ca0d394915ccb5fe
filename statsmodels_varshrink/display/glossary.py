"""The criteria's names in full."""

_NAMES = {
    "AIC": "Akaike's information criterion",
    "BIC": "the Bayesian information criterion",
    "FIC": "the focused information criterion",
    "FPE": "the final prediction error",
    "HQIC": "Hannan and Quinn's criterion",
    "IRFC": "the impulse response criterion",
    "MDD": "the marginal data density",
    "PC": "the prediction criterion",
    "PC*": "the prediction criterion",
}


def spelt_out(criterion: str) -> str:
    """A phrase that may start with a criterion's abbreviation, with its name in full.

    Examples
    --------
    >>> spelt_out("PC at horizon 1")
    'the prediction criterion (PC) at horizon 1'
    """
    short = criterion.split(" ")[0].rstrip(",")
    if short not in _NAMES:
        return criterion
    return f"{_NAMES[short]} ({short}){criterion.removeprefix(short)}"
