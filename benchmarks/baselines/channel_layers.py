"""The layered coolant one design at a time, written apart from the library.

It follows the scalar march of `channel.py` and calls CoolProp itself. The rib's root is a node of
its own, the unknowns are temperatures, and the wall law's coefficients lag by one iteration.
"""

import math
from typing import NamedTuple

import CoolProp.CoolProp as coolprop
import numpy as np

from baselines.channel import DEFAULTS, Channel, outputs_of
from thermofront.models.channel.layer_laws import FITTED as FIT

N = 6
# The unknowns: floor, N sides, lid, root, and N layers
FLOOR, LID, ROOT, LAYER = 0, N + 1, N + 2, N + 3
_WAVENUMBERS = np.pi * np.arange(1, 201)


def solve_design(design, cells=40):
    d = {**DEFAULTS, "base_thickness": 6e-3, **design}
    channel = Channel(d)
    stations = channel.solve(cells)
    tips, excess = np.full(N + 2, stations[0].temperature), np.zeros(N)
    metal, floors = np.full(N + 3, stations[0].temperature), []
    base, damping, lighter = _Base(d), 0.0, 0.0
    diameters = d["length"] / cells / channel.diameter
    for j, station in enumerate(stations):
        inertia = d["mass_flow"] / (2 * N) / (d["length"] / cells if j else 1e-12)
        if j:
            rate = max(math.log(stations[j - 1].density / station.density), 0) / diameters
            developed = (rate / FIT.damping_expansion) ** 2 * max(lighter, 0)
            damping += (developed - damping) * -math.expm1(-diameters / FIT.damping_diameters)
        layers = _layers(channel, station, excess, damping)
        for _ in range(200):
            metal, excess, new, lighter = _iterate(
                channel, base, station, inertia, layers, tips, metal
            )
            change = np.abs(new - tips).max()
            tips = tips + (new - tips) * min(1, 20 / max(change, 1e-9))
            if change < 0.01:
                break
        else:
            raise ValueError("no convergence")
        crossing = (metal[FLOOR] - metal[ROOT]) / base.resistance
        floors.append(metal[FLOOR] + max(crossing * base.centre, crossing * base.corner))
    return outputs_of(stations) | {"max_wall_temperature": max(floors)}


class _Base:
    """Temperatures of the base's top, for unit conductivity and unit heat from floor to root."""

    def __init__(self, d):
        pitch, n = d["channel_width"] / 2 + d["wall_thickness"], _WAVENUMBERS
        self.share = e = d["channel_width"] / 2 / pitch
        top = 2 * np.sin(n * e) / (n * n * e * (1 - e) * np.tanh(n * d["base_thickness"] / pitch))
        floor, root = top @ (np.sin(n * e) / (n * e)), -top @ (np.sin(n * e) / (n * (1 - e)))
        self.resistance = floor - root
        self.centre, self.corner = top.sum() - floor, top @ np.cos(n * e) - floor


class _Layers(NamedTuple):
    """What a station takes from the one before."""

    upstream: np.ndarray
    density_ratios: list[float]
    heights: list[float]
    damping: float


def _layers(channel, station, upstream, damping):
    ratios = []
    for excess in upstream:
        channel.heos.update(coolprop.HmassP_INPUTS, station.enthalpy + excess, station.pressure)
        ratios.append(channel.heos.rhomass() / station.density)
    swollen = [ratio**-FIT.swelling_exponent for ratio in ratios]
    scale = channel.d["channel_height"] / sum(swollen)
    return _Layers(upstream, ratios, [scale * each for each in swollen], damping)


def _iterate(channel, base, station, inertia, layers, tips, metal):
    upstream, density_ratios, heights, damping = layers
    d, heos, flux, f8 = channel.d, channel.heos, channel.flux, station.colebrook / 8
    w, b, s = d["channel_width"], d["channel_height"], d["wall_thickness"]
    half = channel.heat_per_length / 2
    matrix, right = np.zeros((LAYER + N, LAYER + N)), np.zeros(LAYER + N)

    def link(i, j, conductance):
        matrix[i, i] += conductance
        matrix[j, j] += conductance
        matrix[i, j] -= conductance
        matrix[j, i] -= conductance

    def conduct(i, j, shape):
        warming = (metal[i] + metal[j]) / 2 - 298
        k = d["wall_conductivity"] * (1 + d["wall_conductivity_coefficient"] * warming)
        link(i, j, k * shape)

    conduct(FLOOR, ROOT, 1 / base.resistance)
    conduct(ROOT, 1, 2 * s / heights[0])
    conduct(N, LID, 2 * s / heights[-1])
    eddies = FIT.mixing * math.sqrt(f8) * flux * min(w, b) * (b / w) ** FIT.aspect_exponent
    eddies /= 1 + FIT.mixing_damping * damping
    for i in range(1, N):
        distance = (heights[i - 1] + heights[i]) / 2
        conduct(i, i + 1, s / distance)
        link(LAYER + i - 1, LAYER + i, eddies * w / 2 / distance)
    right[FLOOR], right[ROOT] = half * base.share, half * (1 - base.share)
    for i in range(N):
        matrix[LAYER + i, LAYER + i] += inertia
        right[LAYER + i] += inertia * upstream[i] - half / N

    laws, lighter = [], 0.0
    stanton = FIT.stanton * f8 * (f8 / 0.0045) ** FIT.friction_exponent / (1 + damping)
    for i, tip in enumerate(tips):
        heos.update(coolprop.PT_INPUTS, station.pressure, tip)
        ratio, cp, viscosity = heos.rhomass() / station.density, heos.cpmass(), heos.viscosity()
        shear = flux * math.sqrt(f8 * ratio)
        grain = d["roughness"] * shear / viscosity
        g = 5.19 * grain**0.2 * (viscosity * cp / heos.conductivity()) ** 0.44 - 7.7
        resistance = max(g, 0) * min(max((grain - 5) / 65, 0), 1) / (shear * cp)
        faced, area = min(max(i - 1, 0), N - 1), w / 2
        if i not in (FLOOR, LID):
            area = heights[faced]
            resistance += s / (3 * d["wall_conductivity"])
        core = stanton * flux * math.sqrt(ratio) * (FIT.floor if i == FLOOR else 1)
        core *= density_ratios[faced] ** FIT.layer_density_exponent
        if grain:
            off_centre = math.log(grain / FIT.dip_grain) / FIT.dip_width
            core *= 1 - FIT.dip_depth * math.exp(-(off_centre**2))
        lighter -= math.log(ratio) * area / (w + b)
        # q = slope (cp Tw − excess + offset)
        slope = core / (1 + core * cp * resistance)
        offset = heos.hmass() - cp * tip - station.enthalpy
        layer = LAYER + faced
        for row, sign in (i, area * slope), (layer, -area * slope):
            matrix[row, i] += sign * cp
            matrix[row, layer] -= sign
            right[row] -= sign * offset
        laws.append((slope * resistance, cp, layer, offset))
    x = np.linalg.solve(matrix, right)
    new = [x[i] - r * (cp * x[i] - x[j] + offset) for i, (r, cp, j, offset) in enumerate(laws)]
    return x[:LAYER], x[LAYER:], np.array(new), lighter
