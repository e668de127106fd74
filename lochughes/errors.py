"""What lochughes raises and warns of."""


class InputError(ValueError):
    """A scenario, plan or argument that cannot be used. The message names cause and remedy."""


class InputWarning(UserWarning):
    """Input that runs, but probably not as its author meant."""
