"""What the equations raise."""


class SolverError(ArithmeticError):
    """The equations could not be integrated, so there is no result."""
