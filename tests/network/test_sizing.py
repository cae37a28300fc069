"""Sizes against methods that share nothing with the closed forms."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import mens_widgets as mens
from tests.network.small import one_column

STAGES = {"type": "per_stage", "annual_cost_per_stage": 1000}
PACKED = {"type": "packed_height", "transfer_coefficient": 3, "cost_per_metre": 1, "mean": "exact"}
CURVE = [[0, 0], [0.004, 0.002], [0.009, 0.0085], [0.015, 0.011], [0.03, 0.025]]


def size_of(problem, load, lean_flow):
    return mens.build_network(problem, [("R", "L", 1, load)], {"L": lean_flow}).exchangers[0].size


@pytest.mark.parametrize("stages", [1, 2, 7])
@pytest.mark.parametrize("absorption", [0.6, 1 - 1e-9, 1, 1 + 1e-6, 1.4, 3])
def test_kremser_matches_stepping_stage_by_stage(stages, absorption):
    flow, m, b, x_in, y_out = 2.0, 0.8, 1e-5, 1e-5, 5e-5
    lean_flow, y = absorption * m * flow, y_out
    for _ in range(stages):
        x = (y - b) / m  # the streams that leave a stage are in equilibrium
        y = y_out + lean_flow / flow * (x - x_in)  # those that pass are on the operating line
    problem = one_column(STAGES, flow, y, y_out, m=m, b=b).with_stream("L", supply=x_in)
    assert size_of(problem, flow * (y - y_out), lean_flow) == pytest.approx(stages, rel=1e-9)


def test_whole_stages_round_up_but_not_for_rounding_error():
    law = {**STAGES, "whole_stages": True}
    problem = one_column(law, 1, 0.004, 0.001, m=1)  # A = 1, so N = Δy / (y_out - y*)
    assert size_of(problem, 0.003, 1) == 3
    assert size_of(problem, 0.00301, 1) == 4


@pytest.mark.parametrize("lean_flow", [2.0, 3.0, 20.0])
@pytest.mark.parametrize("x_in", [0, 0.001, 0.004])
def test_piecewise_height_matches_numerical_integration(lean_flow, x_in):
    problem = one_column(PACKED, 2, 0.024, 0.006, curve=CURVE).with_stream("L", supply=x_in)
    xs, ys = np.transpose(CURVE)

    def height_per_y(y):
        return 2 / (3 * (y - np.interp(x_in + 2 / lean_flow * (y - 0.006), xs, ys)))

    kinks = [0.006 + lean_flow / 2 * (x - x_in) for x in xs]
    expected = quad(height_per_y, 0.006, 0.024, points=[y for y in kinks if 0.006 < y < 0.024])[0]
    assert size_of(problem, 0.036, lean_flow) == pytest.approx(expected, rel=1e-8)


def test_points_on_a_straight_line_change_no_stage_count():
    line = one_column(STAGES, m=0.5)
    curve = one_column(STAGES, curve=[[0, 0], [0.003, 0.0015], [0.011, 0.0055], [0.04, 0.02]])
    assert size_of(curve, 0.036, 1.5) == pytest.approx(size_of(line, 0.036, 1.5))


def test_no_column_reaches_equilibrium():
    assert size_of(one_column(STAGES, 1, 0.02, m=1), 0.01, 0.5) == math.inf
