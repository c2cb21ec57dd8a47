//! The scenarios that are standard test problems.

use super::definition::Scenario;
use crate::initial::galaxy::presets::Settings;

const TEST_PROBLEM: Settings = &[("halo.kind", "none"), ("cooling.enabled", "false")];
/// The times of these problems are multiples of their unit, 1 kpc / (km/s) = 977.792 Myr.
const WITHOUT_GRAVITY: Settings = &[
    ("gravity.enabled", "false"),
    ("gas.scheme", "sphenix"),
    ("gas.neighbours", "57"),
    ("gas.minimum_temperature", "0 K"),
];

/// With fewer neighbours, the noise of the particles spreads a shear layer faster than a finer lattice can sharpen it.
const SHEAR_FLOW: Settings = &[("gas.neighbours", "150"), ("gas.sphenix_courant_number", "0.2")];

pub(super) const PLUMMER: Scenario = Scenario {
    name: "plummer",
    summary: "a Plummer sphere of stars in equilibrium",
    settings: &[
        TEST_PROBLEM,
        &[
            ("initial.model", "plummer"),
            ("run.until", "200 Myr"),
            ("output.snapshot_interval", "20 Myr"),
            ("gravity.theta", "0.6"),
            ("time_step.criterion", "acceleration"),
            ("time_step.accuracy", "0.2"),
        ],
    ],
};

pub(super) const EVRARD: Scenario = Scenario {
    name: "evrard",
    summary: "Evrard's collapse of a gas sphere, to t = 3 in units of 4.7147 Myr",
    settings: &[
        TEST_PROBLEM,
        &[
            ("initial.model", "evrard"),
            ("run.until", "14.1441 Myr"),
            ("output.snapshot_interval", "0.94294 Myr"),
            ("gravity.softening", "10 pc"),
            // The paper's viscosity heats the gas ahead of the shock, and leaves the centre 30% too low in density.
            ("gas.viscosity_alpha", "0.5"),
            ("time_step.maximum", "0.094294 Myr"),
            ("time_step.accuracy", "0.3"),
        ],
    ],
};

pub(super) const SEDOV: Scenario = Scenario {
    name: "sedov",
    summary: "a supernova's blast wave in uniform gas, for 100,000 years",
    settings: &[
        TEST_PROBLEM,
        &[
            ("initial.model", "sedov"),
            ("run.until", "0.1 Myr"),
            ("output.snapshot_interval", "0.02 Myr"),
            ("gravity.enabled", "false"),
            // The shock ionises the gas.
            ("gas.mean_molecular_weight", "0.6"),
            // With the paper's SPH, so strong a shock shoots particles along the rows of the lattice.
            ("gas.viscosity_beta", "4"),
            ("gas.neighbours", "48"),
            ("time_step.maximum", "0.005 Myr"),
        ],
    ],
};

pub(super) const SOD: Scenario = Scenario {
    name: "sod",
    summary: "Sod's shock tube, to t = 0.2 in units of 977.79 Myr",
    settings: &[
        TEST_PROBLEM,
        WITHOUT_GRAVITY,
        &[
            ("initial.model", "sod"),
            ("run.until", "195.5584 Myr"),
            ("output.snapshot_interval", "48.8896 Myr"),
            ("time_step.maximum", "24.4448 Myr"),
            // With 57, the kernel's bias alone changes the plateaus by over 1%.
            ("gas.neighbours", "100"),
        ],
    ],
};

pub(super) const GRESHO: Scenario = Scenario {
    name: "gresho",
    summary: "Gresho's steady vortex, to t = 1 in units of 977.79 Myr",
    settings: &[
        TEST_PROBLEM,
        WITHOUT_GRAVITY,
        SHEAR_FLOW,
        &[
            ("initial.model", "gresho"),
            ("run.until", "977.792 Myr"),
            ("output.snapshot_interval", "97.7792 Myr"),
            ("time_step.maximum", "24.4448 Myr"),
        ],
    ],
};

pub(super) const KELVIN_HELMHOLTZ: Scenario = Scenario {
    name: "kelvin-helmholtz",
    summary: "a shear flow that rolls up, to t = 4.5 in units of 977.79 Myr",
    settings: &[
        TEST_PROBLEM,
        WITHOUT_GRAVITY,
        SHEAR_FLOW,
        &[
            ("initial.model", "kelvin-helmholtz"),
            ("run.until", "4400.064 Myr"),
            ("output.snapshot_interval", "97.7792 Myr"),
            ("time_step.maximum", "24.4448 Myr"),
        ],
    ],
};

pub(super) const NOH: Scenario = Scenario {
    name: "noh",
    summary: "Noh's implosion, to t = 0.6 in units of 977.79 Myr",
    settings: &[
        TEST_PROBLEM,
        WITHOUT_GRAVITY,
        &[
            ("initial.model", "noh"),
            ("run.until", "586.6752 Myr"),
            ("output.snapshot_interval", "97.7792 Myr"),
            ("time_step.maximum", "24.4448 Myr"),
        ],
    ],
};
