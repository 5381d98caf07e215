"""Resolve the entries of `estimators`, `methods` and `model` into calls of registered functions."""

import inspect
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ofbm_core.errors import InputError, check_choice, suggestion
from ofbm_core.wavelet.corrections import CORRECTIONS

from ..methods.calls import Call, Variant
from ..methods.kinds import Function, Method, is_bootstrapped, is_corrected, is_per_channel
from ..methods.seam import Functions
from ..plugins.calling import place_of
from .forms import Use, as_text
from .point import Point

Entry = str | Use
DEFAULT_ESTIMATOR = "eigen_bc"
_TRUTH = {"true": True, "yes": True, "false": False, "no": False, "1": True, "0": False}


def model(entry: Entry | None, at: Point) -> Variant | None:
    if entry is None:
        at.labels["model"] = "fbm"
        return None
    variant = _resolve(entry, "model", at, ())
    shown = ", ".join(f"{name} = {value}" for name, value in variant.call.parameters.items())
    at.labels["model"] = f"{variant.name} ({shown})" if shown and variant.name == variant.call.use else variant.name
    return variant


def estimators(entries: Sequence[Entry] | None, at: Point) -> tuple[Variant, ...]:
    """Resolve the estimators. A user's own sees, as `sample.fit`, the first wavelet estimator that is listed."""
    can_regress = at.has_octaves and at.m > 0
    if entries is None:
        entries = [DEFAULT_ESTIMATOR] if can_regress else []
    regressions = []
    for entry in entries:
        method = at.methods.get(("estimator", _function_name(entry)))
        if method and is_bootstrapped(method) and not method.plugin:
            regressions.append(method.name)
    first = regressions[0] if regressions else DEFAULT_ESTIMATOR
    shared = [Variant.plain("estimator", first)] if can_regress else []
    return _distinct(_resolve(entry, "estimator", at, shared) for entry in entries)


def methods(entries: Sequence[Entry], at: Point) -> tuple[Variant, ...]:
    listed = at.values["estimators"]
    variants = [_resolve(entry, "method", at, listed) for entry in entries]
    for variant in variants:
        _check_method(variant.method, variant.call.estimator, at.m)
    distinct = _distinct([*listed, *variants])[len(listed) :]  # no method may have an estimator's name
    return tuple(sorted(distinct, key=lambda variant: variant.name))


def _check_method(method: Method, estimator: Call | None, m: int) -> None:
    """Refuse a method that cannot run on M components, or cannot start from this estimator."""
    name = method.name
    fewest, most = method.components
    if not method.plugin and not fewest <= m <= most:
        raise InputError(f"'{name}' takes from {fewest} to {most} components, not {m}.")
    if estimator is None:
        if method.uses_fit and _needs_exponents(method):
            raise InputError(f"'{name}' starts from an estimator. Set `octaves` for the default one.")
    elif estimator.own and method.kind == "statistic" and not method.plugin:
        raise InputError(f"'{name}' needs a built-in estimator. Write {{use: {name}, estimator: eigen_bc}}.")
    elif not is_bootstrapped(estimator.method) and method.fewest_resamples(m):
        raise InputError(
            f"'{name}' needs a bootstrap, and the estimator '{estimator.use}' has none. "
            f"List eigen_bc first, or write {{use: {name}, estimator: eigen_bc}}. "
            "An estimator of your own gets one from `bootstrap=True`."
        )


def measures(entries: Sequence[Entry], at: Point) -> tuple[Variant, ...]:
    return _distinct(_resolve(entry, "measure", at, ()) for entry in entries)


def check_statistics(entries: Sequence[Entry], at: Point) -> None:
    """Refuse whatever is no statistic. The rest are resolved later, as methods that decide nothing."""
    for name in map(_function_name, entries):
        method = function_named("method", name, at.methods)
        if method.kind != "statistic":
            raise InputError(f"'{name}' is a {method.kind}, and belongs under `methods`.")


def _function_name(entry: Entry) -> str:
    return entry if isinstance(entry, str) else entry.use


def _distinct(variants: Iterable[Variant]) -> tuple[Variant, ...]:
    by_name: dict[str, Variant] = {}
    for variant in variants:
        if by_name.setdefault(variant.name, variant) != variant:
            raise InputError(
                f"'{variant.name}' appears twice. Give each its own name, as in {{use: {variant.call.use}, name: ...}}."
            )
    return tuple(by_name.values())


def _resolve(entry: Entry, role: str, at: Point, listed: Sequence[Variant]) -> Variant:
    """Resolve one entry. `listed` are the estimators that it may start from, and the first is the default."""
    use = name = _function_name(entry)
    estimator = None
    given = {}
    if isinstance(entry, Use):
        name = entry.name or use
        estimator = entry.estimator
        given = dict(entry.model_extra or {})
    method = function_named(role, use, at.methods)
    uses_fit = False
    if isinstance(method, Method):
        _check_suits_data(method, at)
        uses_fit = method.uses_fit
    if not re.fullmatch(r"[^.\x00-\x1f]{1,60}", name) or (name == "model" and role != "model"):
        raise InputError(f"'{name}' cannot name a {role}. Use up to 60 characters with no full stop, and not 'model'.")
    if estimator and not uses_fit:
        raise InputError(f"'{use}' starts from no estimator. Remove `estimator`.")
    base = listed[0].call if uses_fit and listed else None
    if estimator:
        named = {variant.name: variant.call for variant in listed}
        estimator = str(_look_up(estimator, at))
        base = named.get(estimator) or estimators([estimator], at)[0].call
    correction = None
    if "correction" in given and not method.plugin:
        given["correction"] = _look_up(given["correction"], at)
        check_choice("correction", given["correction"], CORRECTIONS)
        correction = given.pop("correction") if is_corrected(method) else None
    return Variant(name, Call(role, use, parameters_of(method, given, at), bool(method.plugin), base), correction)


def _check_suits_data(method: Method, at: Point) -> None:
    name = method.name
    starts_from_fit = method.uses_fit and method.kind != "statistic"
    sees_every_channel = method.plugin or method.uses_path or is_bootstrapped(method) or starts_from_fit
    if at.values["sensors"] and (is_per_channel(method) or not sees_every_channel):
        raise InputError(f"'{name}' needs one channel for each source, and there are more sensors. Leave it out.")
    if _needs_exponents(method) and not at.m:
        raise InputError(f"'{name}' needs the true exponents. Give them, as in truth: {{hurst: [0.5, 1.3]}}.")
    reads_coefficients = is_bootstrapped(method) or not (method.plugin or method.uses_path or method.uses_fit)
    if reads_coefficients and not at.has_octaves:
        raise InputError(f"'{name}' works on wavelet coefficients. Set `octaves`, such as [4, 8].")


def _needs_exponents(method: Method) -> bool:
    """Return whether it is known to work on exponents. A user's other functions may be about anything."""
    return not method.plugin or is_bootstrapped(method) or method.kind == "clustering"


def function_named(role: str, name: str, functions: Functions) -> Function:
    if (role, name) in functions:
        return functions[role, name]
    for other_role, known in functions:
        if known == name:
            key = "model" if other_role == "model" else f"{other_role}s"
            raise InputError(f"'{name}' belongs under `{key}`.")
    hint = suggestion(name, [known for other_role, known in functions if other_role == role])
    raise InputError(f"Unknown {role} '{name}'. {hint} Your own need a decorator, and their file under `plugins`.")


def parameters_of(method: Function, given: dict[str, Any], at: Point) -> dict[str, Any]:
    values = {}
    for name in sorted(given):
        if name not in method.parameters and not method.takes_any:
            hint = suggestion(name, method.parameters) if method.parameters else "It takes none."
            raise InputError(f"'{name}' is not a parameter of {place_of(method)}. {hint}")
        default = method.parameters[name].default if name in method.parameters else inspect.Parameter.empty
        value = _read_value(given[name], default, at)
        if type(value) is not type(default) or value != default:  # spelling out a default changes no result
            values[name] = value
    for name, parameter in method.parameters.items():
        if parameter.default is parameter.empty and name not in values:
            raise InputError(
                f"The parameter '{name}' of {place_of(method)} has no default. "
                f"Write {{use: {method.name}, {name}: ...}}."
            )
    return values


def _read_value(value: Any, default: Any, at: Point) -> Any:
    """Read a value as its default's type says: as text, as true or false, or as a number or an expression."""
    if isinstance(value, list):
        return [_read_value(item, None, at) for item in value]
    if isinstance(value, dict):
        return {name: _read_value(item, None, at) for name, item in value.items()}
    value = _look_up(value, at)
    if isinstance(default, str) or value is None:
        return as_text(value)
    if isinstance(default, bool) or isinstance(value, bool):
        if str(value).lower() not in _TRUTH:
            raise InputError(f"Expected true or false, but found {value!r}.")
        return _TRUTH[str(value).lower()]
    try:
        number = value if type(value) is int else at.parameter(value)
    except InputError:
        if isinstance(default, int | float):
            raise
        return value
    return float(number) if isinstance(default, float) or number % 1 else int(number)


def _look_up(value: Any, at: Point) -> Any:
    """Return a swept name's value, and anything else as it is."""
    return at.variables[value] if isinstance(value, str) and value in at.variables else value
