//! The scenarios, each as its changes to the keys' defaults.

use super::definition::Scenario;
use super::{custom_galaxies, test_problems};
use crate::initial::galaxy::presets::{MODEL_B, MODEL_C, MODEL_D, Settings};

/// The smallest departure from the paper's constants that was found to bring the diffuse gas closer to its results.
const WEAK_CONDUCTION: Settings = &[
    // Two thirds of the rate of Eq. 3.
    ("condensation.rate", "1.8e4 g/s"),
    // The paper takes 0.1, and allows up to 1.
    ("drag.coefficient", "0.2"),
    // Less evaporation leaves less hot gas in the disk, which this choice of densities compensates.
    ("cooling.densities", "gas-squared"),
];
const STARS_ONLY: Settings = &[("galaxy.cloud_fraction", "0"), ("galaxy.gas_particles", "0")];
pub(super) const REDUCED: Settings = &[
    ("galaxy.disk_particles", "10000"),
    ("galaxy.bulge_particles", "5000"),
    ("galaxy.gas_particles", "2500"),
    // A cluster's supernovae choose among as much gas as at full resolution.
    ("feedback.supernova_neighbours", "2"),
    ("resolution.clouds_per_particle", "2"),
    ("resolution.max_clouds", "30000"),
    ("resolution.max_formed_stars", "20000"),
    ("resolution.max_gas", "10000"),
];
const ENCOUNTER: Settings = &[
    ("companion.enabled", "true"),
    ("halo.kind", "live"),
    ("halo.particles", "20000"),
    // The halo's heavy particles need more softening. The remnant's nucleus still needs a single galaxy's steps, and
    // those go as accuracy * sqrt(softening).
    ("gravity.softening", "300 pc"),
    ("time_step.accuracy", "0.23"),
    ("output.snapshot_interval", "50 Myr"),
];

pub(super) const SCENARIOS: &[Scenario] = &[
    Scenario {
        name: "milky-way",
        summary: "the paper's reference model, with all its physics, for 3 Gyr",
        settings: &[],
    },
    Scenario {
        name: "milky-way-small",
        summary: "the reference model at reduced resolution, for 1 Gyr",
        settings: &[
            REDUCED,
            // Most clouds and young stars are very light, so pooling this far changes little (`docs/validation.md`).
            &[("run.until", "1 Gyr"), ("resolution.max_clouds", "6000"), ("resolution.max_formed_stars", "4000")],
        ],
    },
    Scenario {
        name: "milky-way-stars",
        summary: "the reference model's stars alone: pure N-body",
        settings: &[STARS_ONLY],
    },
    Scenario {
        name: "milky-way-live-halo",
        summary: "the reference model with a halo of 100,000 particles",
        settings: &[&[("halo.kind", "live")]],
    },
    Scenario {
        name: "milky-way-infall",
        summary: "the reference model, with infall of gas",
        settings: &[&[("infall.rate", "1 Msun/yr")]],
    },
    Scenario {
        name: "milky-way-chemistry",
        summary: "the reference model, with the production and mixing of metals",
        settings: &[&[("chemistry.enabled", "true")]],
    },
    Scenario {
        name: "milky-way-weak-conduction",
        summary: "the reference model with less evaporation and more drag: closer to the paper's gas",
        settings: &[WEAK_CONDUCTION],
    },
    Scenario {
        name: "merger",
        summary: "two Milky Ways at reduced resolution, which collide and merge",
        settings: &[REDUCED, ENCOUNTER, &[("run.until", "2 Gyr"), ("companion.inclination", "30 deg")]],
    },
    Scenario {
        name: "antennae",
        summary: "two equally tilted disks on a bound orbit, with long tails like the Antennae's",
        settings: &[
            REDUCED,
            ENCOUNTER,
            &[
                ("run.until", "800 Myr"),
                ("companion.pericentre", "15 kpc"),
                ("companion.eccentricity", "0.8"),
                ("companion.inclination", "60 deg"),
                ("companion.argument", "-30 deg"),
                ("companion.host_inclination", "-60 deg"),
                ("companion.host_argument", "-30 deg"),
            ],
        ],
    },
    Scenario {
        name: "minor-merger",
        summary: "a Milky Way that accretes a satellite of a tenth of its mass",
        settings: &[
            REDUCED,
            ENCOUNTER,
            &[
                ("companion.mass_ratio", "0.1"),
                ("companion.pericentre", "15 kpc"),
                ("companion.eccentricity", "0.6"),
                ("companion.distance", "60 kpc"),
                ("companion.host_inclination", "30 deg"),
            ],
        ],
    },
    Scenario {
        name: "kd95-a",
        summary: "the stars of Kuijken & Dubinski's model A, the paper's",
        settings: &[STARS_ONLY],
    },
    Scenario {
        name: "kd95-b",
        summary: "the stars of Kuijken & Dubinski's model B, whose halo is larger",
        settings: &[STARS_ONLY, MODEL_B],
    },
    Scenario {
        name: "kd95-c",
        summary: "the stars of Kuijken & Dubinski's model C, whose halo is larger still",
        settings: &[STARS_ONLY, MODEL_C],
    },
    Scenario {
        name: "kd95-d",
        summary: "the stars of Kuijken & Dubinski's model D, whose halo is the largest",
        settings: &[STARS_ONLY, MODEL_D],
    },
    Scenario {
        name: "custom-galaxy",
        summary: "a stable disk, a bulge and a live NFW halo, from which to start your own galaxy",
        settings: &[custom_galaxies::COMMON, custom_galaxies::STABLE],
    },
    Scenario {
        name: "spiral",
        summary: "a cool disk that grows spiral arms, with gas that forms its own clouds",
        settings: &[custom_galaxies::COMMON, custom_galaxies::SPIRAL],
    },
    Scenario {
        name: "barred",
        summary: "a heavy stellar disk that grows a bar",
        settings: &[custom_galaxies::COMMON, custom_galaxies::BARRED],
    },
    Scenario {
        name: "agora",
        summary: "the isolated disk of the AGORA comparison, with its star formation and feedback",
        settings: &[custom_galaxies::COMMON, custom_galaxies::AGORA],
    },
    test_problems::PLUMMER,
    test_problems::EVRARD,
    test_problems::SEDOV,
    test_problems::SOD,
    test_problems::GRESHO,
    test_problems::KELVIN_HELMHOLTZ,
    test_problems::NOH,
];
