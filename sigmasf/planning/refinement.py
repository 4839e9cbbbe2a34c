"""How many passes of refinement to make, and how large each mesh is."""

from mesh.section_mesh import DEFAULT_CELLS

ENOUGH = 0.005  # change of ΣMsf over a pass at which automatic refinement stops
SETTLED = 0.01  # beyond this change, the result is flagged
TIGHT = 0.01  # A gap between floor and associated value under this is left as it is.
WIDE = 0.02  # Over this, the mesh is refined where the floor disagrees with it.
MOST_FOR_FLOOR = 4  # such passes
CASE_GAP = 0.03  # A dam's load case may keep so wide a gap, if its verdict is clear with it.
STANDING = 3  # meshes in a row without a mechanism, after which none is expected


def most_passes(adapt: int | None, dim: int) -> int:
    """Unless told, refine in 2D only: a pass in 3D takes minutes."""
    if adapt is not None:
        return adapt
    return 5 if dim == 2 else 0


def last_change(factors: list[float]) -> float | None:
    """The relative change over the last pass."""
    return factors[-1] / factors[-2] - 1 if len(factors) > 1 else None


def wants_another_pass(
    factors: list[float], meshes: int, stood: int, adapt: int | None, dim: int
) -> bool:
    """`factors` were found on some of the `meshes` so far, and the last `stood` had no mechanism.

    One small change may be luck: make two passes.
    """
    if meshes > most_passes(adapt, dim):
        return False
    if stood:
        return stood < STANDING
    return adapt is not None or len(factors) < 3 or abs(last_change(factors) or 0.0) > ENOUGH


def floor_wants_a_pass(factors: list[float], gap: float, required: float | None) -> bool:
    """`factors` are those before the floor's first pass, and after each.

    A pass that gained nothing is tried once more only if a whole mechanism may be missing.
    """
    gained = -(last_change(factors) or 0.0)
    most = 1 if factors[-1] < (required or 0.0) else MOST_FOR_FLOOR  # It will fail in any case.
    if len(factors) > most or gap <= TIGHT:
        return False
    if len(factors) == 1 or gap <= WIDE:
        return gap > WIDE or gained > WIDE
    return gained > ENOUGH or (len(factors) == 2 and gap > 5 * WIDE)


def cells_in_pass(first: float, number: int) -> float:
    return float(first + 0.6 * max(first, DEFAULT_CELLS) * number**1.25)
