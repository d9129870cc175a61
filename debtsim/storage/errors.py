"""Why storage could not do what it was asked."""


class NotFound(LookupError):
    """There is no such thing."""


class Conflict(Exception):
    """The thing is not in a state that allows this."""


class Unavailable(Exception):
    """The database cannot be reached now. Trying again is safe."""


class WrongSchema(Exception):
    """The database's tables are of another version of debtsim."""
