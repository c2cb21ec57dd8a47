//! An extension's names and defaults go into files, so invalid ones are rejected at once.

use trifid::parameters::ParameterError;
use trifid::process::{Column, Process, Proposals, Sites, Step};
use trifid::{Backend, Extensions, Options, Parameters, Run, Simulation, scenario};

macro_rules! idle_process {
    ($table:literal, $column:literal, $default:literal) => {{
        trifid::section! {
            /// Does nothing.
            struct Idle in $table {
                /// Whether the process is enabled.
                enabled: bool = switch(true),
                /// Must be below the system step.
                delay: f64 = quantity($default, "Myr", 0.0..=10.0),
            }
        }

        impl Process for Idle {
            const COLUMNS: &'static [Column] = &[Column::total($column, 1.0, "Nothing")];

            fn check(&self, system_step: f64) -> Result<(), ParameterError> {
                if self.delay < system_step { Ok(()) } else { Err(ParameterError::bad_value("idle.delay", "too long")) }
            }

            fn sites(&mut self, _: &Step) -> Sites {
                Sites::NONE
            }

            fn propose(&self, _: &Step, _: usize, _: &mut Proposals) {}
        }

        Extensions::new().process::<Idle>()
    }};
}

#[test]
fn duplicate_and_invalid_names_and_invalid_defaults_are_rejected() {
    for (extensions, cause) in [
        (idle_process!("drag", "idle_count", 0.0), "drag: its name `drag` is taken"),
        (idle_process!("temperature_floor", "idle_count", 0.0), "its name `temperature_floor` is taken"),
        (idle_process!("halo", "idle_count", 0.0), "its section `halo` is taken"),
        (idle_process!("from", "idle_count", 0.0), "its section `from` is taken"),
        (idle_process!("My wind", "idle_count", 0.0), "must consist of small letters"),
        (idle_process!("idle", "collisions", 0.0), "its history column `collisions` is taken"),
        (idle_process!("idle", "a,b", 0.0), "its history column `a,b` must consist"),
        (idle_process!("idle", "idle_count", 11.0), "idle.delay: `11 Myr` is outside the range"),
    ] {
        let mut parameters = Parameters::default();
        let error = parameters.extend(&extensions).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        assert_eq!(parameters, Parameters::default());
    }
}

#[test]
fn the_name_of_a_built_in_history_column_is_rejected() {
    let (temp_directory, mut options) = (tempfile::tempdir().unwrap(), Options::default());
    options.extensions = idle_process!("idle", "time_myr", 0.0);
    let mut run = Run::new(scenario::find("plummer").unwrap().parameters());
    run.parameters.set("plummer.particles", "10").unwrap();
    run.folder = Some(temp_directory.path().join("run"));
    assert!(trifid::run(run, &options).unwrap_err().to_string().contains("`time_myr` of an extension is taken"));
    assert!(!temp_directory.path().join("run").exists());
}

#[test]
fn the_keys_of_an_extension_act_like_built_in_keys() {
    let (mut parameters, idle) =
        (scenario::find("plummer").unwrap().parameters(), idle_process!("idle", "idle_count", 0.0));
    parameters.extend(&idle).unwrap();
    for (key, value) in [
        ("plummer.particles", "10"),
        ("time_step.maximum", "1 Myr"),
        ("idle.enabled", "false"),
        ("idle.delay", "500 kyr"),
    ] {
        parameters.set(key, value).unwrap();
    }
    parameters.extend(&idle).unwrap();
    assert_eq!(parameters.get("idle.delay").unwrap(), "0.5 Myr");
    assert_eq!(parameters.why_unused("idle.delay").unwrap(), "idle.enabled is false");
    assert!(parameters.set("idle.dely", "1 Myr").unwrap_err().to_string().ends_with("`idle.delay`"));

    let mut simulation = Simulation::new(parameters, Backend::best()).unwrap();
    simulation.change("idle.delay", "0.9 Myr").unwrap();
    assert_eq!(simulation.change("idle.delay", "2 Myr").unwrap_err().to_string(), "idle.delay: too long");
}
