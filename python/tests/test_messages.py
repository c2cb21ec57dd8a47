"""Errors, warnings, log messages and `help` use the package's own names."""

import inspect
import logging
import re

import numpy as np
import pytest
import trifid

POSITIONS = np.random.default_rng(1).normal(size=(60, 3))


def test_errors_name_arguments_and_not_options(tmp_path):
    (tmp_path / "named.csv").write_text("m,x,y,z\n1,0,0,0\n")
    (tmp_path / "bare.csv").write_text("1,0,0,0\n")
    galaxy = trifid.Simulation(stars={"position": POSITIONS, "mass": 1})
    for call, expected in [
        (lambda: trifid.load(tmp_path / "named.csv"), '`units="1 kpc,1e10 Msun,1 km/s"`'),
        (lambda: trifid.load(tmp_path / "bare.csv"), '`columns="m,x,y,z,vx,vy,vz"`'),
        (lambda: trifid.Simulation(parameters={"drag.coefficient": "x"}), "`parameters`: "),
        (lambda: trifid.Simulation(gas={"position": 0 * POSITIONS, "mass": 1}), '`parameters={"'),
        (lambda: galaxy.picture(exposure=0), "`exposure`: 0"),
        (lambda: galaxy.save(tmp_path / "a.xyz"), "shows no format"),
    ]:
        with pytest.raises(ValueError, match=re.escape(expected)) as error:
            call()
        assert not re.search(r"\s--\w", str(error.value))


def test_warnings_and_log_messages_name_arguments_and_not_options(caplog, recwarn):
    with caplog.at_level(logging.INFO, "trifid"):
        trifid.Simulation(clouds={"position": POSITIONS, "mass": 1e5}, parameters={"galaxy.gas_mass": 1e8})
        trifid.Simulation(gas={"position": POSITIONS + 50, "mass": 1e5}, parameters={"halo.kind": "static"})
    text = "\n".join([*(str(warning.message) for warning in recwarn), caplog.text])
    assert '`add("gas", ...)`' in text and '`add("clouds", ...)`' in text and "`position`" in text
    assert not re.search(r"--\w", text), text


def test_signatures_are_readable():
    exported = [getattr(trifid, name) for name in trifid.__all__]
    methods = [method for kind in exported if inspect.isclass(kind) for _, method in inspect.getmembers(kind)]
    signatures = [str(inspect.signature(item)) for item in (*exported, *methods) if inspect.isfunction(item)]
    # One expanded `ArrayLike` alone has over 300 characters.
    parameter_lengths = [len(signature) / max(1, signature.count(": ")) for signature in signatures]
    assert len(signatures) > 50 and max(parameter_lengths) < 100
    assert not any("_SupportsArray" in signature for signature in signatures)
