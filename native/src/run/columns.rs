//! The columns of `history.csv`, each declared once for the file and the reference page.
//!
//! No column depends on the clock, so a repeated run gives the same file.

use trifid_core::Simulation;
use trifid_core::analysis::{Centre, time_in_myr};
use trifid_core::particles::Kind::{self, Clouds, DarkMatter, Gas, Stars};
use trifid_core::simulation::Booking;
use trifid_core::units::{ERG, KPC, MSUN};

use FixedColumn::{BuiltIn, FromProcess};

/// A column's name, its meaning, and its current value.
pub struct Cell {
    pub name: String,
    #[cfg_attr(not(test), expect(dead_code, reason = "only the reference page shows it"))]
    pub description: &'static str,
    pub value: f64,
}

enum FixedColumn {
    BuiltIn(&'static str, fn(&Simulation) -> f64, &'static str),
    /// A column that a process declares.
    FromProcess(&'static str),
}

/// The first columns, whose positions scripts may rely on. Any other column of a process comes at the end of the row.
#[rustfmt::skip] // A table is easier to read with a row on each line.
const FIXED_COLUMNS: &[FixedColumn] = &[
    BuiltIn("time_myr", |s| time_in_myr(s.time()), "Time at the end of the step"),
    FromProcess("sfr_msun_per_yr"),
    BuiltIn("mass_stars_msun", |s| sum_mass(s, Stars) / MSUN, "Mass in stars"),
    BuiltIn("mass_clouds_msun", |s| sum_mass(s, Clouds) / MSUN, "Mass in clouds"),
    BuiltIn("mass_gas_msun", |s| sum_mass(s, Gas) / MSUN, "Mass in diffuse gas"),
    BuiltIn("mass_dark_matter_msun", |s| sum_mass(s, DarkMatter) / MSUN, "Mass in dark matter particles"),
    BuiltIn("count_stars", |s| count_particles(s, Stars), "Star particles"),
    BuiltIn("count_clouds", |s| count_particles(s, Clouds), "Cloud particles"),
    BuiltIn("count_gas", |s| count_particles(s, Gas), "Gas particles"),
    BuiltIn("count_dark_matter", |s| count_particles(s, DarkMatter), "Dark matter particles"),
    BuiltIn("particle_updates", |s| s.tally().particle_updates as f64, "Force evaluations of active particles so far"),
    BuiltIn("gas_updates", |s| s.tally().gas_updates as f64, "Updates of gas particles so far"),
    FromProcess("mass_formed_msun"),
    FromProcess("formation_events"),
    FromProcess("mean_efficiency"),
    FromProcess("blocked_clouds"),
    FromProcess("collisions"),
    FromProcess("condensation_msun_per_yr"),
    FromProcess("evaporation_msun_per_yr"),
    FromProcess("supernova_ejecta_msun_per_yr"),
    FromProcess("nebula_ejecta_msun_per_yr"),
    FromProcess("supernova_energy_erg"),
    BuiltIn("mass_total_msun", |s| s.balance().mass / MSUN, "Mass of all particles"),
    BuiltIn("energy_kinetic_erg", |s| s.balance().kinetic_energy / ERG, "Kinetic energy"),
    BuiltIn("energy_thermal_erg", |s| s.balance().thermal_energy / ERG, "Thermal energy of the gas"),
    BuiltIn("energy_potential_erg", |s| s.balance().potential_energy / ERG, "Potential energy, with that in the static halo and other external potentials"),
    BuiltIn("energy_total_erg", |s| s.balance().energy() / ERG, "The sum of the kinetic, thermal and potential energy"),
    BuiltIn("momentum_x_msun_km_per_s", |s| s.balance().momentum.x / MSUN, "Total momentum along x"),
    BuiltIn("momentum_y_msun_km_per_s", |s| s.balance().momentum.y / MSUN, "Total momentum along y"),
    BuiltIn("momentum_z_msun_km_per_s", |s| s.balance().momentum.z / MSUN, "Total momentum along z"),
    BuiltIn("angular_momentum_x_msun_kpc_km_per_s", |s| s.balance().angular_momentum.x / MSUN,
        "Total angular momentum about the x axis"),
    BuiltIn("angular_momentum_y_msun_kpc_km_per_s", |s| s.balance().angular_momentum.y / MSUN, "Total angular momentum about the y axis"),
    BuiltIn("angular_momentum_z_msun_kpc_km_per_s", |s| s.balance().angular_momentum.z / MSUN, "Total angular momentum about the z axis"),
    BuiltIn("mass_error", |s| s.errors().mass, "Relative drift of the mass"),
    BuiltIn("energy_error", |s| s.errors().energy, "Relative drift of the energy that has no physical source in the ledger"),
    BuiltIn("angular_momentum_error", |s| s.errors().angular_momentum,
        "Relative drift of the angular momentum; in an external potential, of its z component"),
    FromProcess("infall_msun_per_yr"),
    BuiltIn("metallicity_stars_solar", |s| s.mean_metallicity(Stars), "Mean metallicity of the stars"),
    BuiltIn("metallicity_clouds_solar", |s| s.mean_metallicity(Clouds), "Mean metallicity of the clouds"),
    BuiltIn("metallicity_gas_solar", |s| s.mean_metallicity(Gas), "Mean metallicity of the diffuse gas"),
    FromProcess("metals_made_msun"),
    FromProcess("oxygen_made_msun"),
    FromProcess("iron_made_msun"),
    FromProcess("type_ia_supernovae"),
    BuiltIn("metals_error", |s| s.errors().metals,
        "Largest relative drift among all metals, oxygen and iron, beyond what was made or arrived"),
];

fn count_particles(simulation: &Simulation, kind: Kind) -> f64 {
    simulation.ranks().all_reduce_sum(simulation.particles().bodies(kind).len()) as f64
}

fn sum_mass(simulation: &Simulation, kind: Kind) -> f64 {
    simulation.particles().bodies(kind).total_mass_on(simulation.ranks())
}

/// The suffix of a ledger column's name, its accessor, and its description.
pub type LedgerColumn = (&'static str, fn(&Booking) -> f64, &'static str);

/// The columns of each account of the ledger, whose names follow `ledger_ACCOUNT_`.
#[rustfmt::skip]
pub const LEDGER_COLUMNS: &[LedgerColumn] = &[
    ("mass_msun", |delta| delta.mass / MSUN, "Mass added so far"),
    ("energy_erg", |delta| delta.energy / ERG, "Energy added so far"),
    ("momentum_x_msun_km_per_s", |delta| delta.momentum.x / MSUN, "Momentum added so far, along x"),
    ("momentum_y_msun_km_per_s", |delta| delta.momentum.y / MSUN, "Momentum added so far, along y"),
    ("momentum_z_msun_km_per_s", |delta| delta.momentum.z / MSUN, "Momentum added so far, along z"),
    ("angular_momentum_x_msun_kpc_km_per_s", |delta| delta.angular_momentum.x / MSUN,
        "Angular momentum added so far, about the x axis"),
    ("angular_momentum_y_msun_kpc_km_per_s", |delta| delta.angular_momentum.y / MSUN,
        "Angular momentum added so far, about the y axis"),
    ("angular_momentum_z_msun_kpc_km_per_s", |delta| delta.angular_momentum.z / MSUN,
        "Angular momentum added so far, about the z axis"),
];

/// Computes the row of the current state. Collective.
pub fn compute_row(simulation: &Simulation) -> Vec<Cell> {
    let to_cell = |(column, value): (trifid_core::process::Column, f64)| Cell {
        name: column.name.into(),
        description: column.description,
        value,
    };
    let (mut process_values, mut row) = (simulation.history_values(), Vec::new());
    for fixed in FIXED_COLUMNS {
        match *fixed {
            BuiltIn(name, value, description) => {
                row.push(Cell { name: name.into(), description, value: value(simulation) })
            }
            FromProcess(name) => {
                row.extend(process_values.extract_if(.., |(column, _)| column.name == name).map(to_cell))
            }
        }
    }
    for (account, delta) in simulation.ledger() {
        row.extend(LEDGER_COLUMNS.iter().map(|(name, value, description)| Cell {
            name: format!("ledger_{}_{name}", account.replace(' ', "_")),
            description,
            value: value(&delta),
        }));
    }
    let parameters = simulation.parameters();
    let find_centres = || Centre::of_galaxies_on(simulation.ranks(), simulation.particles(), parameters);
    for (number, centre) in (1..).zip(if parameters.galaxy_count() > 1 { find_centres() } else { Vec::new() }) {
        row.extend(["x", "y", "z"].into_iter().zip(centre.position.to_array()).map(|(axis, coordinate)| Cell {
            name: format!("galaxy_{number}_{axis}_kpc"),
            description: "The centre of a galaxy",
            value: coordinate / KPC,
        }));
    }
    row.extend(process_values.into_iter().map(to_cell));
    row
}
