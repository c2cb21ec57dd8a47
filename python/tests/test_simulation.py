import copy
import multiprocessing
import pickle
import signal
import threading
from concurrent.futures import ProcessPoolExecutor

import astropy.units as u
import numpy as np
import pytest
import trifid
from astropy.table import Table


def test_python_and_the_command_line_give_the_same_bits_also_across_a_pickle(
    make_tiny_galaxy, tiny_options, run_command, encode_state, tmp_path
):
    run_command("run", *tiny_options, "--until=12Myr", "--out=run")
    directory = trifid.load(tmp_path / "run")
    paused = make_tiny_galaxy(threads=1).run(until=5)
    twins = [pickle.loads(pickle.dumps(paused)), paused.copy(), copy.copy(paused), copy.deepcopy(paused)]
    for galaxy in [make_tiny_galaxy(), trifid.Simulation(tmp_path / "run/parameters.toml"), *twins]:
        galaxy.run(until="12 Myr")
        assert galaxy.time == 12 and encode_state(galaxy) == directory.snapshot_paths[-1].read_bytes()
        assert galaxy.history.keys() == directory.history.keys()
        assert all(np.array_equal(galaxy.history[name], column) for name, column in directory.history.items())
    assert directory.history["formation_events"][-1] > 0 and paused.time == 5

    run_command("resume", "run", "--until=12Myr")
    assert encode_state(trifid.Simulation(tmp_path / "run").run(until=14)) == encode_state(paused.run(until=14))
    assert [snapshot.time for snapshot in directory.snapshots()] == [0, 4.5, 9, 12]


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
@pytest.mark.filterwarnings("ignore:.*fork")
def test_it_runs_in_a_process_pool(method, make_tiny_galaxy, encode_state):
    galaxy = make_tiny_galaxy().run(until=1)
    galaxy.picture(pixels=16)
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        later = pool.submit(galaxy.run, 3).result(timeout=120)
        profile = pool.submit(trifid.Snapshot.profile, later.snapshot()).result(timeout=120)
    assert encode_state(later) == encode_state(galaxy.run(until=3))
    assert np.array_equal(profile.surface_density, galaxy.profile().surface_density)


def test_a_held_array_never_changes(make_tiny_galaxy):
    galaxy = make_tiny_galaxy()
    held, then = galaxy.stars.position, galaxy.snapshot()
    expected = held.copy()
    galaxy.run(until=2)
    assert not np.array_equal(galaxy.stars.position[: len(held)], expected)
    with pytest.raises(ValueError, match="read-only"):
        galaxy.stars.position[0] = 0
    with pytest.raises(AttributeError, match="edit"):
        galaxy.stars.mass = 1
    del galaxy
    assert np.array_equal(held, expected) and np.array_equal(then.stars.position, expected)


def test_numbers_strings_and_quantities_mean_the_same():
    def start(softening, energy):
        values = {"plummer.particles": np.int64(10), "gravity.softening": softening, "stars.supernova_energy": energy}
        return trifid.Simulation("plummer", parameters={**values, "drag.enabled": np.False_})

    for softening, energy, until in [
        (0.05, "1e51 erg", 2),
        ("50 pc", 1e51 * u.erg, "0.002 Gyr"),
        (50 * u.pc, 1e44 * u.J, 2 * u.Myr),
    ]:
        galaxy = start(softening, energy).run(until)
        assert galaxy.parameters["gravity.softening"] == "50 pc"
        assert float(galaxy.parameters["stars.supernova_energy"].removesuffix(" erg")) == pytest.approx(1e51, rel=1e-15)
        assert galaxy.time == 2
    assert float(start(1 * u.lyr, "1e51 erg").parameters["gravity.softening"][:-3]) == pytest.approx(0.306601, rel=1e-5)
    with pytest.raises(ValueError, match="needs a unit"):
        start(0.05, 1e51)


def test_a_binary_from_arrays_turns_in_keplers_time():
    speed = np.sqrt(trifid.G * 1e10 / 20)
    position, velocity = [[5000, 0, 0], [-5000, 0, 0]] * u.pc, [[0, speed, 0], [0, -speed, 0]]
    pair = trifid.Simulation(
        stars={"position": position, "velocity": velocity, "mass": 1e10},
        parameters={"gravity.softening": 0.01, "time_step.maximum": 0.2},
    )
    pair.run(until=np.pi * 5 * u.kpc / (speed * u.km / u.s))
    # Steps of 0.2 Myr, in an orbit of 660 Myr, leave errors of about 1e-6 of its size.
    assert pair.stars.position == pytest.approx(-position.to_value("kpc"), abs=1e-4)
    assert pair.stars.mass == pytest.approx(1e10) and pair.stars.id.tolist() == [1, 2]


def test_arrays_give_the_bits_of_a_table(run_command, tmp_path):
    rows = np.random.default_rng(1).normal(size=(500, 7)) * [0, 1, 1, 1, 20, 20, 20] + [1e7, 0, 0, 0, 0, 0, 0]
    np.savetxt(tmp_path / "a.csv", rows, header="m x y z vx vy vz")
    run_command("run", "--from=a.csv", "--units=kpc,Msun,km/s", "--until=2Myr", "--out=run")
    from_arrays = trifid.Simulation(stars={"mass": rows[:, 0], "position": rows[:, 1:4], "velocity": rows[:, 4:]})
    for galaxy in (from_arrays, trifid.Simulation(tmp_path / "a.csv", units="kpc,Msun,km/s")):
        assert np.array_equal(galaxy.run(until=2).stars.velocity, trifid.load(tmp_path / "run").stars.velocity)


def test_parameters_change_from_now_on_or_not_at_all(make_tiny_galaxy):
    galaxy = make_tiny_galaxy().run(until=4)
    control = galaxy.copy().run(until=12)
    with pytest.raises(ValueError, match="needs a new run"):
        galaxy.set({"drag.coefficient": 1, "gravity.theta": 0.3})
    assert galaxy.parameters["drag.coefficient"] == control.parameters["drag.coefficient"]
    galaxy.parameters["star_formation.enabled"] = False
    events = galaxy.run(until=12).history["formation_events"]
    assert events[4] == events[-1] < control.history["formation_events"][-1]
    sharper = trifid.Simulation(galaxy.snapshot(), parameters={"gravity.theta": 0.3})
    assert sharper.time == 12 and np.array_equal(sharper.clouds.mass, galaxy.clouds.mass)


def test_added_particles_take_part_and_are_no_error(make_tiny_galaxy):
    galaxy = make_tiny_galaxy().run(until=2)
    positions = np.random.default_rng(1).normal(5, 1, (50, 3))
    added = {
        "gas": galaxy.add("gas", position=positions, mass=1e6, temperature=3e4 * u.K),
        "clouds": galaxy.add("clouds", position=positions + 1, mass=1e6),
        "stars": galaxy.add("stars", position=positions + 2, mass=1e6, age="3 Gyr"),
        "dark": galaxy.add("dark", position=[0, 0, 30], velocity=[0, 100, 0], mass=1e9),
    }
    for kind, ids in added.items():
        assert np.array_equal(getattr(galaxy, kind).id[-len(ids) :], ids)
    every_id = np.concatenate([getattr(galaxy, kind).id for kind in added])
    assert len(set(every_id)) == len(every_id)
    assert galaxy.gas.temperature[-1] == pytest.approx(3e4) and galaxy.stars.age[-1] == pytest.approx(3000)
    assert galaxy.gas.density[-1] > 0

    history = galaxy.run(until=4).history
    assert history["mass_total_msun"][-1] - history["mass_total_msun"][0] == pytest.approx(1.15e9)
    # The added energy is several per cent of the whole, and a few steps drift by under 0.1%.
    assert abs(history["mass_error"][-1]) < 1e-12 and abs(history["energy_error"][-1]) < 1e-3
    assert galaxy.dark.velocity[0, 2] < 0


def test_ctrl_c_stops_it_after_a_complete_step_while_another_thread_reads_it(make_tiny_galaxy, encode_state):
    galaxy = make_tiny_galaxy()

    def watch():
        while galaxy.time < 3:
            assert len(galaxy.stars) > 0
        signal.raise_signal(signal.SIGINT)

    watcher, earlier = threading.Thread(target=watch), signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        watcher.start()
        galaxy.run(until="50 Gyr")
    signal.signal(signal.SIGINT, earlier)
    end = np.ceil(galaxy.time) + 2
    assert encode_state(galaxy.run(until=end)) == encode_state(make_tiny_galaxy().run(until=end))


def test_a_failed_step_leaves_the_last_good_state():
    pair = trifid.Simulation(
        dark={"position": [[1, 0, 0], [-1, 0, 0]], "mass": 1e11}, parameters={"time_step.max_halvings": 3}
    )
    with pytest.raises(trifid.SimulationError, match="needs a time step"):
        pair.run(until=100)
    assert 0 < pair.time == pair.history["time_myr"][-1] and np.isfinite(pair.dark.velocity).all()


def test_warnings_are_pythons():
    with pytest.warns(trifid.TrifidWarning, match="has no effect") as warnings:
        galaxy = trifid.Simulation("plummer", parameters={"plummer.particles": 10, "infall.radius": 10})
    with pytest.warns(trifid.TrifidWarning, match="has no effect") as later:
        galaxy.parameters["efficiency.constant"] = 0.5
    assert [warning.filename for warning in (*warnings, *later)] == [__file__] * 2


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"source": "milky-wy"}, ValueError, "nearest is `milky-way`"),
        ({"source": "absent.hdf5"}, FileNotFoundError, "absent.hdf5"),
        ({"source": 7}, TypeError, "int"),
        ({"parameters": {"drag.coeficient": 1}}, ValueError, "drag.coefficient"),
        ({"parameters": {"drag.coefficient": np.nan}}, ValueError, "drag.coefficient is nan"),
        ({"parameters": {"gravity.softening": 1 * u.Myr}}, ValueError, "cannot be converted"),
        ({"source": "plummer", "parameters": {"plummer.particles": 10**12}}, ValueError, "plummer.particles"),
        ({"seed": -1}, ValueError, "seed"),
        ({"stars": {"position": [0, 0, 0]}}, ValueError, "needs position and mass"),
        ({"stars": {"position": [1e200, 0, 0], "mass": 1}}, ValueError, "impossible position"),
        ({"gas": {"position": np.zeros((50, 3)), "mass": 1}}, ValueError, "on top of others"),
        ({"threads": 2.5}, ValueError, "threads"),
    ],
)
def test_a_bad_start_is_rejected(arguments, error, cause):
    with pytest.raises(error, match=cause):
        trifid.Simulation(**arguments)


def test_a_bad_call_changes_nothing(make_tiny_galaxy, encode_state):
    galaxy = make_tiny_galaxy().run(until=2)
    for call in [
        lambda: galaxy.run(until=1),
        lambda: galaxy.run(until="3 kpc"),
        lambda: galaxy.run(until=np.inf),
        lambda: galaxy.add("quasars", position=[0, 0, 0], mass=1),
        lambda: galaxy.add("stars", position=[1e200, 0, 0], mass=1),
        lambda: galaxy.add("stars", position=np.zeros((2, 3)), velocity=np.zeros((3, 3)), mass=1),
        lambda: galaxy.add("dark", position=[0, 0, 0], mass=1, age=5),
        lambda: galaxy.add("gas", position=np.zeros((100, 3)), mass=1e5),
        lambda: galaxy.add("gas", position=np.eye(3), mass=[1, 0, 1]),
        lambda: galaxy.set({"run.until": 77, "drag.coefficient": -1}),
        lambda: galaxy.save("a.pdf"),
        lambda: galaxy.picture(pixels=8).save("a.hdf5"),
        lambda: galaxy.picture("sideways"),
        lambda: galaxy.picture(pixels=10**6),
        lambda: galaxy.profile("quasars"),
        lambda: galaxy.profile(radius=0),
    ]:
        with pytest.raises(ValueError):
            call()
    assert galaxy.parameters["run.until"] == "2 Myr"
    assert encode_state(galaxy.run(until=4)) == encode_state(make_tiny_galaxy().run(until=4))


def test_the_bar_shows_when_asked(make_tiny_galaxy, capsys):
    make_tiny_galaxy().run(until=1).run(until=2, progress=True)
    assert "2 of 2 Myr" in capsys.readouterr().err


def test_a_pause_does_not_move_the_planned_end():
    galaxy = trifid.Simulation("plummer", parameters={"plummer.particles": 10, "run.until": 5})
    assert galaxy.run(until=2).run().time == 5
    galaxy.parameters["run.until"] = 7
    assert galaxy.run(until=6).run().time == 7


def test_columns_of_a_table_keep_their_units_and_zeros_stay_zeros():
    table = Table({"position": [[1000, 0, 0], [0, 0, 0]] * u.pc, "mass": [1, 2] * u.Unit("1e10 Msun"), "age": [0, 5]})
    stars = trifid.Simulation("milky-way-chemistry", stars={**dict(table), "metallicity": 0}).stars
    assert stars.position[0, 0] == 1 and stars.mass == pytest.approx([1e10, 2e10])
    assert stars.age == pytest.approx([0, 5]) and stars.metallicity == pytest.approx(0)


def test_a_snapshot_starts_the_same_run_before_and_after_a_pickle(make_tiny_galaxy, encode_state):
    snapshot = make_tiny_galaxy().run(until=4).snapshot()
    first, second = (
        trifid.Simulation(source).run(until=6) for source in (snapshot, pickle.loads(pickle.dumps(snapshot)))
    )
    assert encode_state(first) == encode_state(second)


def test_reads_follow_every_change_and_a_copy_is_independent(make_tiny_galaxy, encode_state):
    galaxy = make_tiny_galaxy()
    start, row_count = galaxy.stars.position, len(galaxy.history["time_myr"])
    clone = galaxy.run(until=3).copy()
    assert not np.array_equal(galaxy.stars.position, start)
    assert len(galaxy.history["time_myr"]) == row_count + 3
    assert galaxy.run(until=4).history["time_myr"].tolist() == [0, 1, 2, 3, 4]
    assert galaxy.snapshot().parameters["run.until"] == galaxy.parameters["run.until"] == "4 Myr"
    assert clone.time == 3
    assert encode_state(clone.run(until=4)) == encode_state(galaxy)
    assert all(np.array_equal(values, clone.history[name], equal_nan=True) for name, values in galaxy.history.items())
    assert "no.such_key" not in galaxy.parameters
