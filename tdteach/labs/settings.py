"""The values of a lab's controls: checked when a lab offers them, and put into words."""

from collections.abc import Mapping

import ipywidgets
from traitlets import TraitError

Controls = Mapping[str, ipywidgets.ValueWidget]


def label(name: str, control: ipywidgets.ValueWidget) -> str:
    return getattr(control, "description", "") or name


def described(name: str, control: ipywidgets.ValueWidget, value: object) -> str:
    """Such as "cells = 200"."""
    for entry, meaning in _menu(control).items():
        if meaning is value:
            return f"{label(name, control)} = {entry}"
    text = f"{value:.4g}" if isinstance(value, float) else value
    return f"{label(name, control)} = {text}"


def checked(choice: dict[str, object], controls: Controls) -> dict[str, object]:
    """The values that these controls would hold. An entry of a menu may be named by its text."""
    if not isinstance(choice, dict) or not choice:
        raise TypeError(f'offer takes dictionaries such as {{"cells": 400}}, not {choice!r}')
    for name in choice:
        if name not in controls:
            known = ", ".join(controls) or "it has none"
            raise ValueError(f"{name} is not one of this lab's other controls ({known})")
    return {name: _value(name, controls[name], wanted) for name, wanted in choice.items()}


def _menu(control: ipywidgets.ValueWidget) -> dict[str, object]:
    """The text and the value of each entry, if the control is a menu."""
    options = getattr(control, "options", ())
    if isinstance(options, Mapping):
        options = list(options.items())
    if all(isinstance(entry, tuple | list) and len(entry) == 2 for entry in options):
        return {str(entry): meaning for entry, meaning in options}
    return {str(entry): entry for entry in options}


def _value(name: str, control: ipywidgets.ValueWidget, wanted: object) -> object:
    if menu := _menu(control):
        for entry, meaning in menu.items():
            if wanted is meaning or str(wanted) in (entry, repr(meaning)):
                return meaning
        raise ValueError(f"{name} has no entry {wanted!r}: choose among {', '.join(menu)}")
    try:
        value = control.traits()["value"].validate(control, wanted)
    except TraitError:
        raise TypeError(f"{name} cannot take the value {wanted!r}") from None
    if isinstance(value, int | float) and hasattr(control, "max"):
        low, high = control.min, control.max
        if isinstance(control, ipywidgets.FloatLogSlider):
            low, high = control.base**low, control.base**high
        if not low <= value <= high:
            raise ValueError(f"{name} must be from {low:g} to {high:g}, not {wanted}")
    return value
