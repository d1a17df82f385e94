"""Every map shows its contrast, and its legend keeps to its scale."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from microzone.core.colours import SHAKING
from microzone.core.scales import PL_FINER
from microzone.products.choices import leading_layer
from microzone.products.styles import scale_for, style_for
from microzone.products.words import Words


def statistics_of(values):
    percentiles = {f"p{at:02}": float(np.percentile(values, at)) for at in (2, 10, 50, 90, 98)}
    return {
        "cells": len(values),
        "minimum": float(values.min()),
        "maximum": float(values.max()),
        **percentiles,
    }


def lab(colour):
    """CIE L*a*b* of sRGB."""
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = np.array([[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]]) @ linear
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("colours", [SHAKING, tuple(PL_FINER.values())])
def test_neighbouring_colours_are_far_apart_and_strong_ones_darken(colours):
    points = np.array(list(map(lab, colours)))
    assert np.linalg.norm(np.diff(points, axis=0), axis=1).min() > 13
    assert (np.diff(points[-11:, 0]) < -3).all()


@given(st.sampled_from(["intensity", "mmi"]), st.floats(2, 7), st.floats(0.3, 0.9))
def test_a_filled_intensity_map_is_divided_and_each_step_names_its_class(published, quantity, lowest, span):
    values = np.linspace(lowest, lowest + span, 500)
    layer = replace(published.layers[f"events/bay/{quantity}"], statistics=statistics_of(values))
    style, scale = style_for(published._stored, layer), scale_for(published._stored, layer)
    steps, classes = np.digitize(values, style.marks), np.digitize(values, scale.marks)
    assert np.bincount(steps).max() < 0.5 * len(values) and len(set(style.colours)) == len(style.labels) <= 10
    for value, step, official in zip(values, steps, classes, strict=True):
        name, *span = re.fullmatch(r"([^ ]+)(?: \(([\d.]+)–?([\d.]*)\))?", style.labels[step]).groups()
        assert name == scale.labels[official]
        assert not span[0] or float(span[0]) - 1e-6 <= value < float(span[1] or span[0]) + 0.1 + 1e-6


@given(st.floats(8, 2500), st.floats(1.4, 2))
@example(lowest_gal=86, ratio=1.875)  # three steps, of which the middle one holds two thirds
def test_pga_is_divided_at_any_strength(published, lowest_gal, ratio):
    values = np.geomspace(lowest_gal, lowest_gal * ratio, 500)
    style = style_for(
        published._stored, replace(published.layers["events/bay/pga"], statistics=statistics_of(values))
    )
    assert np.bincount(np.digitize(values, style.marks)).max() < 0.62 * len(values)


def test_extremes_are_cut_as_jma_cuts_them(published):
    layer = replace(
        published.layers["events/bay/intensity"], statistics=statistics_of(np.array([5.97, 6.46]))
    )
    assert Words(published._stored).extremes(layer) == "最小 5.9、最大 6.4"


def test_an_even_map_does_not_lead(published):
    def evened(*quantities):
        flat = {"statistics": statistics_of(np.array([5.5, 5.51]))}
        layers = [
            one | flat if one["event"] and one["quantity"] in quantities else one
            for one in published.run["layers"]
        ]
        return leading_layer(replace(published, run=published.run | {"layers": layers})._stored).name

    assert evened() == "events/bay/intensity" and evened("intensity") == "events/bay/pgv"
    assert evened("intensity", "pgv", "pga") == "site/zone"
