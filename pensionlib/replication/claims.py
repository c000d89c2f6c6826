"""The outcomes of what a paper says in words, and of what we add."""

HOLDS, CONTRADICTED, UNCONFIRMED = "holds", "contradicted", "not confirmed with our stand-ins"
MARKS = {HOLDS: "✓", CONTRADICTED: "✗", UNCONFIRMED: "?"}


def outcome(holds: bool, stand_in: bool) -> str:
    """A failure tells against the paper only if it comes from the paper's own inputs."""
    if holds:
        return HOLDS
    return UNCONFIRMED if stand_in else CONTRADICTED
