"""This module makes synthetic one-lead signals whose beats are known."""

import numpy as np


def bell(times_s, at_s, width_s):
    return np.exp(-0.5 * ((times_s - at_s) / width_s) ** 2)


def cycle(times_s, *, width_s=0.01, t_uv=300, t_at_s=0.26, t_width_s=0.04, s_uv=200, p_uv=120):
    qrs = 1000 * bell(times_s, 0, width_s) - 100 * bell(times_s, -2.5 * width_s, width_s)
    waves = t_uv * bell(times_s, t_at_s, t_width_s) + p_uv * bell(times_s, -0.16, 0.022)
    return qrs - s_uv * bell(times_s, 2.5 * width_s, width_s) + waves


def ventricular(times_s):
    return -1500 * bell(times_s, 0, 0.03) + 500 * bell(times_s, 0.25, 0.06)


def strip(beats_s, duration_s, rate_hz=500, *, ectopic=(), noise_uv=5, seed=0, **shape):
    """Microvolts, and the samples of the beats. `ectopic` has the numbers of the ventricular ones."""
    samples = np.rint(np.asarray(beats_s) * rate_hz).astype(int)
    signal = np.random.default_rng(seed).normal(0, noise_uv, round(duration_s * rate_hz))
    for number, at in enumerate(samples):
        near = np.arange(max(at - int(rate_hz), 0), min(at + int(rate_hz), len(signal)))
        times_s = (near - at) / rate_hz
        signal[near] += ventricular(times_s) if number in ectopic else cycle(times_s, **shape)
    return signal, samples


def regular(duration_s=20, rate_hz=500, bpm=72, **more):
    return strip(np.arange(0.5, duration_s - 0.4, 60 / bpm), duration_s, rate_hz, **more)


def pieces(signal, seed=0, most=700):
    """Cut along the last axis at random, with empty pieces and pieces of one sample among the rest."""
    sizes = np.random.default_rng(seed).choice([0, 1, 2, 17, most // 3, most], signal.shape[-1])
    cuts = np.cumsum(sizes)
    return np.split(signal, cuts[cuts < signal.shape[-1]], axis=-1)
