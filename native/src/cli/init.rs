//! `trifid init`: the list of scenarios, or the parameter file of one.

use trifid_core::Extensions;
use trifid_core::parameters::Entry;
use trifid_core::scenario::{self, Scenario};
use trifid_formats::parameter_file::{self, ParameterFile};

use crate::error::{Classify, Error};
use crate::{console, parameter_source, run};

pub fn print_scenario(name: Option<&str>, lists_all_keys: bool, extensions: &Extensions) -> Result<(), Error> {
    let text = match name {
        Some(name) => {
            format_parameter_file(scenario::find(name).or_bad_input()?, lists_all_keys, extensions).or_bad_input()?
        }
        None => format_scenario_list(),
    };
    console::print(&text).or_failed()
}

fn format_parameter_file(scenario: &Scenario, lists_all_keys: bool, extensions: &Extensions) -> anyhow::Result<String> {
    let title = parameter_file::format_comment(&format!("{}: {}", scenario.name, scenario.summary));
    let hint = if lists_all_keys { "" } else { " `trifid init --all` also prints the keys that have no effect in it." };
    let usage = parameter_file::format_comment(&format!(
        "Run it with `trifid run FILE.toml`. A key left out has the value of the scenario that `base` names.{hint}"
    ));
    let file = ParameterFile::from(parameter_source::from_scenario(scenario, extensions)?);
    let is_listed = |entry: &Entry| lists_all_keys || run::is_effective(&entry.key(), &file.parameters);
    Ok(format!("{title}{usage}\n{}", file.to_commented_toml_with_base(scenario.name, is_listed)))
}

fn format_scenario_list() -> String {
    let width = scenario::all().iter().map(|scenario| scenario.name.len()).max().unwrap_or(0);
    scenario::all().iter().map(|scenario| format!("{:width$}  {}\n", scenario.name, scenario.summary)).collect()
}
