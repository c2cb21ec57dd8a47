//! Prepares particles as the initial conditions of another code, and logs the settings that the code needs.

use anyhow::{Result, ensure};
use clap::ValueEnum;
use trifid_core::particles::{GasParticle, Kind};
use trifid_core::units::{CM, GRAM, MSUN};
use trifid_core::{Parameters, Particles};
use trifid_formats::external::initial_conditions::{self, Dialect};

use super::conversion::ASSUMED_TEMPERATURE;
use super::export::compute_densities;
use super::ids;
use super::input::Input;
use crate::numbers::format_rounded;

/// The side of the box over the largest coordinate. Particles may go twice as far out before they leave the box.
const BOX_SIZE_FACTOR: f64 = 4.0;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Code {
    /// Gadget-4
    #[value(alias = "gadget-4", alias = "gadget")]
    Gadget4,
    /// Arepo
    Arepo,
    /// GIZMO
    Gizmo,
    /// SWIFT
    Swift,
}

/// The bytes of the file from which `code` starts a run with `particles`, which are those at `time`.
pub fn encode(
    code: Code,
    mut particles: Particles,
    parameters: &Parameters,
    time: f64,
    input: &Input,
) -> Result<Vec<u8>> {
    ensure!(!particles.is_empty(), "{} has no particles", input.path.display());
    ensure!(
        !is_periodic(parameters)?,
        "{} is a periodic box, and --for writes only isolated systems; convert it to CSV instead",
        input.path.display()
    );
    convert_clouds_to_gas(&mut particles, parameters, input);
    // SWIFT rejects the ID 0, and the default builds of the other codes have 32-bit IDs.
    let iter_bodies = || Kind::ALL.iter().flat_map(|kind| particles.bodies(*kind).iter());
    let box_size = compute_box_size(iter_bodies().flat_map(|body| body.position.to_array()));
    if !iter_bodies().all(|body| (1..=u32::MAX.into()).contains(&body.id)) {
        input.log_info("its IDs include 0 or exceed 32 bits, so its particles are numbered from 1");
        ids::renumber(&mut particles, 1);
    }
    if !particles.gas.iter().all(|gas| gas.support_radius > 0.0) {
        // Only the gas is needed, and the halo's equilibrium need not be solved again.
        let mut without_halo = parameters.clone();
        without_halo.set("halo.kind", "none")?;
        let mut gas = Particles::default();
        gas.gas = particles.gas;
        let solved = compute_densities(&without_halo, gas, time)?;
        particles.gas = solved.particles().gas.iter().collect();
    }
    input.log_info(describe_settings(code, box_size, !particles.gas.is_empty()));
    let dialect = if code == Code::Swift { Dialect::Swift { box_size } } else { Dialect::Gadget };
    initial_conditions::write(&particles, time, dialect)
}

fn is_periodic(parameters: &Parameters) -> Result<bool> {
    let mut has_box = ["sod", "gresho", "kelvin-helmholtz"].contains(&parameters.get("initial.model")?.as_str());
    for axis in ["x", "y", "z"] {
        has_box |= trifid_core::units::parse(&parameters.get(&format!("periodic_box.length_{axis}"))?, "kpc")? > 0.0;
    }
    Ok(has_box)
}

/// The other codes would take type 5 for black holes.
fn convert_clouds_to_gas(particles: &mut Particles, parameters: &Parameters, input: &Input) {
    let clouds = std::mem::take(&mut particles.clouds);
    if clouds.is_empty() {
        return;
    }
    let internal_energy = ASSUMED_TEMPERATURE / parameters.gas_temperature(1.0);
    for cloud in clouds.iter() {
        particles.gas.push(GasParticle::new(cloud.body, internal_energy));
    }
    let mass = format_rounded(clouds.iter().map(|cloud| cloud.body.mass).sum::<f64>() / MSUN);
    input.log_info(format!("wrote its {} clouds, {mass} Msun in all, as gas of {ASSUMED_TEMPERATURE} K", clouds.len()));
}

/// A power of two, which is exact in the messages and in single precision.
fn compute_box_size(coordinates: impl Iterator<Item = f64>) -> f64 {
    let extent = coordinates.map(f64::abs).fold(0.0, f64::max);
    if extent > 0.0 { (BOX_SIZE_FACTOR * extent).log2().ceil().exp2() } else { 1.0 }
}

fn describe_settings(code: Code, box_size: f64, has_gas: bool) -> String {
    let (length, mass) = (format!("{:.6e}", 1.0 / CM), format!("{:.6e}", 1.0 / GRAM));
    let gadget_settings = format!(
        "ICFormat 3, TimeBegin 0, ComovingIntegrationOn 0, InitGasTemp 0, HubbleParam 1, UnitLength_in_cm {length}, \
         UnitMass_in_g {mass} and UnitVelocity_in_cm_per_s 1e5"
    );
    match code {
        Code::Gadget4 => format!("build Gadget-4 without PERIODIC, and set {gadget_settings}"),
        Code::Gizmo => format!("build GIZMO without BOX_PERIODIC, and set {gadget_settings}"),
        Code::Arepo => {
            let mesh = if has_gas { "; first turn the gas into a mesh with an ADDBACKGROUNDGRID build" } else { "" };
            format!("build Arepo with GRAVITY_NOT_PERIODIC, and set BoxSize {box_size}, {gadget_settings}{mesh}")
        }
        // SWIFT converts all datasets to its internal units except the times of birth.
        Code::Swift => format!(
            "moved the origin to {} kpc on each axis, the centre of the box; in SWIFT, set periodic: 0, time_begin: 0, \
             UnitLength_in_cgs: {length}, UnitMass_in_cgs: {mass} and UnitVelocity_in_cgs: 1e5",
            0.5 * box_size
        ),
    }
}
