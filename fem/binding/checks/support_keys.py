"""Which keys of a support go together."""

from fem.errors import InputError
from fem.model.parts import Support

PAD_KEYS = ("count", "width", "angle", "leg")


def check_bed_keys(support: Support) -> str:
    """Returns its name."""
    if support.at is not None or support.on is None:
        raise InputError("give either `at` (a point) or `on` (shells on a bed)")
    for key in ("fix", "spring", "displace", "case", "cos", "sin", "around", *PAD_KEYS):
        if getattr(support, key) is not None:
            raise InputError(f"`{key}` acts `at` a point, not `on` shells; put it in a support of its own")
    if support.bed is None:
        raise InputError("`on` needs `bed`, the pressure per unit of displacement; add it")
    return support.name or (support.on if isinstance(support.on, str) else "+".join(support.on))


def pad_keys_of(support: Support) -> list[str]:
    return [key for key in PAD_KEYS if getattr(support, key) is not None]


def check_hold_keys(support: Support) -> None:
    if support.bed is not None or not support.tension:
        raise InputError("`bed` and `tension` act `on` shells, not `at` a point; put them in a support of their own")
    if support.case is not None and not support.displace:
        raise InputError("`case` belongs to `displace`, as a support acts in every case; drop it")
    if (support.cos or support.sin or support.around) and not support.displace:
        raise InputError("`cos`, `sin` and `around` vary a `displace`; add that, or drop them")
    if support.count is None and (keys := pad_keys_of(support)):
        raise InputError(f"`{keys[0]}` belongs to pads round the circle; add their `count`, or drop it")
    if support.count is not None and support.width is None:
        raise InputError("`count` needs `width`, the length of each pad along the circle; add it")
    if support.leg and (support.fix or support.spring):
        raise InputError("`leg` sets how the pads are held; drop `fix` and `spring`")
    if not (support.fix or support.spring or support.displace or support.leg):
        raise InputError('it holds nothing; add `fix` (such as "clamped"), `spring` or `displace`')
