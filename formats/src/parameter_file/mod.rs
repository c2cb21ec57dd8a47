//! Parameter files: TOML with a table for each section, and a few keys above the first table.

mod base;
mod migration;
mod writing;

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail, ensure};
use toml::de::{DeTable, DeValue};
use trifid_core::{Extensions, Parameters, scenario};
pub use writing::format_comment;

use crate::text;

/// Raise this when a key is renamed or removed, or a default changes, and translate older files in [`migration`].
const FORMAT_VERSION: u64 = 2;

/// The content of a parameter file, which suffices to repeat a run.
#[derive(Clone, Debug, Default)]
pub struct ParameterFile {
    /// The value of every parameter.
    pub parameters: Parameters,
    /// Particle files to start from, relative to the parameter file.
    pub from: Vec<PathBuf>,
    /// The SIMD back end, which decides the last bits of the result.
    pub simd: Option<String>,
    /// How the parser arrived at `parameters`. It is empty for a file that was not parsed.
    pub provenance: Provenance,
}

/// Which values of a [`ParameterFile`] its text set, and which the parser inferred.
#[derive(Clone, Debug, Default)]
pub struct Provenance {
    /// The keys whose values differ from both the base scenario and the defaults.
    pub edited_keys: Vec<String>,
    /// The settings that the parser inferred, as `key = value`.
    pub assumptions: Vec<String>,
    /// Whether the paper's halo applies only because the text names no base and sets no key of that galaxy.
    pub has_implicit_halo: bool,
}

/// Two files are equal if they give the same run, however they were written.
impl PartialEq for ParameterFile {
    fn eq(&self, other: &Self) -> bool {
        (&self.parameters, &self.from, &self.simd) == (&other.parameters, &other.from, &other.simd)
    }
}

impl From<Parameters> for ParameterFile {
    fn from(parameters: Parameters) -> Self {
        Self { parameters, ..Self::default() }
    }
}

/// Parses a parameter file. A missing key takes its value from the base scenario.
///
/// The keys of the extensions that the file names are kept as text.
pub fn parse(bytes: &[u8]) -> Result<ParameterFile> {
    parse_with(bytes, &Extensions::new())
}

/// Adds the `available` extensions that `parameters` name, or all of them if `parameters` name none.
pub fn adopt_extensions(parameters: &mut Parameters, available: &Extensions) -> Result<()> {
    let has_no_extensions = parameters.extension_names().next().is_none();
    Ok(if has_no_extensions { parameters.extend(available) } else { parameters.restore_extensions(available) }?)
}

/// Like [`parse`], for a new run in a program that has `extensions`.
pub fn parse_with(bytes: &[u8], extensions: &Extensions) -> Result<ParameterFile> {
    let text = quote_nonstandard_numbers(&text::decode(bytes)?);
    let document = DeTable::parse(&text).map_err(|error| describe_syntax_error(&text, &error))?.into_inner();
    let mut settings = Vec::new();
    flatten_table("", &document, &mut settings);
    ensure!(!settings.is_empty(), "the file sets no parameter; `trifid init SCENARIO` prints a file to start from");
    // The version comes first, because it is the real cause when a newer file has unknown keys.
    let find_preamble_index =
        |setting: &Setting| ["format_version", "base", "extensions"].iter().position(|key| *key == setting.key);
    settings.sort_by_key(|setting| (find_preamble_index(setting).unwrap_or(usize::MAX), setting.offset));
    let preamble_length = settings.iter().filter_map(find_preamble_index).count();

    let find_text = |key: &str| {
        settings.iter().find(|setting| setting.key == key).and_then(|setting| format_scalar(key, setting.value).ok())
    };
    let is_given = |key: &str| settings.iter().any(|setting| setting.key == key);
    let has_section = |name: &str| {
        settings.iter().any(|setting| setting.key.split_once('.').is_some_and(|(section, _)| section == name))
    };
    let apply_setting = |file: &mut ParameterFile, index: usize| {
        let Setting { key, value, offset } = &settings[index];
        let line = text::find_line_number(&text, *offset);
        ensure!(settings[..index].iter().all(|earlier| earlier.key != *key), "line {line}: `{key}` is set twice");
        file.set(key, value).with_context(|| format!("line {line}"))
    };

    // A newer version or an unknown base is reported with its line, before anything depends on it.
    (0..preamble_length).try_for_each(|index| apply_setting(&mut ParameterFile::default(), index))?;
    let named_base = find_text("base").map(|name| name.trim().to_lowercase());
    let is_version_1 = named_base.is_none()
        && find_text("trifid_version").is_some_and(|release| match find_text("format_version") {
            Some(version) => version == "1",
            None => release.starts_with("0.1."),
        });
    let base_name = match &named_base {
        Some(name) => name,
        None => base::infer_scenario(find_text("initial.model").as_deref(), has_section)?,
    };
    let base = if is_version_1 { migration::build_version_1_base()? } else { scenario::find(base_name)?.parameters() };

    let mut file = ParameterFile::from(base);
    (0..preamble_length).try_for_each(|index| apply_setting(&mut file, index))?;
    adopt_extensions(&mut file.parameters, extensions)?;
    let base = file.parameters.clone();
    (preamble_length..settings.len()).try_for_each(|index| apply_setting(&mut file, index))?;
    file.provenance.edited_keys = list_edited_keys(&file.parameters, &base);

    if is_version_1 {
        if !is_given("run.energy_error_limit") {
            migration::disable_energy_limit(&mut file.parameters)?;
        }
        return Ok(file);
    }
    file.parameters.follow_changes(&base, is_given);
    if named_base.is_none() && !is_given("trifid_version") {
        file.provenance.assumptions.push(format!("base = {base_name}"));
        file.provenance.has_implicit_halo =
            base_name == "milky-way" && !["halo", "galaxy", "initial"].into_iter().any(has_section);
        if base_name == "custom-galaxy" {
            for (key, value) in base::complete_galaxy(&file.parameters, is_given, has_section)? {
                file.parameters.set(&key, &value)?;
                file.provenance.assumptions.push(format!("{key} = {value}"));
            }
        }
    }
    Ok(file)
}

/// The keys that differ from `base` and from the defaults. A run's stored file may have a default where `base` has
/// another value, which is not a user's edit.
fn list_edited_keys(parameters: &Parameters, base: &Parameters) -> Vec<String> {
    let (base, defaults) = (base.entries(), Parameters::default().entries());
    let pairs = parameters.entries().into_iter().zip(base).enumerate();
    let edited = pairs.filter(|(index, (entry, base))| entry != base && defaults.get(*index) != Some(entry));
    edited.map(|(_, (entry, _))| entry.key()).collect()
}

pub(crate) struct Setting<'a> {
    pub key: String,
    pub value: &'a DeValue<'a>,
    /// The byte offset of the key in the text.
    offset: usize,
}

/// Appends the leaves of `table` to `settings`, with dotted lower-case keys that start with `prefix`.
pub(crate) fn flatten_table<'a>(prefix: &str, table: &'a DeTable<'a>, settings: &mut Vec<Setting<'a>>) {
    for (name, value) in table {
        let key = format!("{prefix}{}", name.get_ref().to_lowercase());
        match value.get_ref() {
            DeValue::Table(inner) => flatten_table(&format!("{key}."), inner, settings),
            value => settings.push(Setting { key, value, offset: name.span().start }),
        }
    }
}

pub(crate) fn describe_syntax_error(text: &str, error: &toml::de::Error) -> anyhow::Error {
    let line = text::find_line_number(text, error.span().map_or(0, |span| span.start));
    let content = text.lines().nth(line - 1).unwrap_or_default().trim();
    let is_unquoted = content.split_once('=').is_some_and(|(_, value)| !value.contains(['"', '\'']));
    let hint = if is_unquoted { "; words and values with units need straight quotes, as in \"3 Gyr\"" } else { "" };
    anyhow!("line {line}: `{content:.100}` is not valid TOML: {}{hint}", error.message())
}

/// Converts a scalar `value` to the text that [`Parameters::set`] takes.
pub(crate) fn format_scalar(key: &str, value: &DeValue) -> Result<String> {
    Ok(match value {
        DeValue::String(text) => text.to_string(),
        DeValue::Integer(integer) => integer.to_string(),
        DeValue::Float(float) => float.as_str().to_owned(),
        DeValue::Boolean(boolean) => boolean.to_string(),
        other => bail!("{key}: expected a number, a boolean or text in quotes, not this {}", other.type_str()),
    })
}

/// Rejects a `format_version` whose `value` is not an integer up to `max_version`.
pub(crate) fn check_format_version(value: &DeValue, max_version: u64) -> Result<()> {
    let text = format_scalar("format_version", value)?;
    let version = text.parse().with_context(|| format!("format_version: `{text}` is not a whole number"))?;
    crate::version::check_format(version, max_version)
}

/// Sets `key` to a `value` that a user typed. Its number may have a decimal comma, a Fortran exponent or a typographic
/// minus.
pub fn set_parameter(parameters: &mut Parameters, key: &str, value: &str) -> Result<()> {
    match split_nonstandard_number(value.trim()) {
        Some((digits, number, unit)) => {
            ensure!(
                !text::may_group_thousands(digits),
                "{key}: the comma in `{digits}` may mark decimals or thousands; write a decimal point, and no \
                 thousands separators"
            );
            parameters.set(key, &format!("{number:e} {unit}"))?;
        }
        None => parameters.set(key, value)?,
    }
    Ok(())
}

/// Applies `settings` as [`set_parameter`] does, and updates the parameters that depend on them.
pub fn set_parameters(parameters: &mut Parameters, settings: &[(String, String)]) -> Result<()> {
    let base = parameters.clone();
    settings.iter().try_for_each(|(key, value)| set_parameter(parameters, key, value))?;
    parameters.follow_changes(&base, |key| settings.iter().any(|(given, _)| given == key));
    Ok(())
}

/// Splits `value` into its leading number, as text and parsed, and the rest. Returns `None` if `f64::from_str` accepts
/// that number.
fn split_nonstandard_number(value: &str) -> Option<(&str, f64, &str)> {
    // Every prefix up to this length is tried.
    const MAX_NUMBER_LENGTH: usize = 64;
    let mut splits = (1..=MAX_NUMBER_LENGTH).rev().filter_map(|end| value.split_at_checked(end));
    let longest_prefix = splits.find_map(|(digits, rest)| Some((digits, text::parse_localised_number(digits)?, rest)));
    longest_prefix.filter(|(digits, ..)| digits.parse::<f64>().is_err())
}

/// Quotes the bare numbers that TOML does not accept, such as `1.0D+03` and `0,5`.
fn quote_nonstandard_numbers(text: &str) -> String {
    let quote_line = |line: &str| {
        let (key, value) = line.split('#').next()?.split_once('=')?;
        let (digits, ..) = split_nonstandard_number(value.trim()).filter(|(.., rest)| rest.is_empty())?;
        Some(format!("{key}= '{digits}'"))
    };
    text.lines().map(|line| quote_line(line).unwrap_or_else(|| line.into()) + "\n").collect()
}

impl ParameterFile {
    fn set(&mut self, key: &str, value: &DeValue) -> Result<()> {
        match (key, value) {
            ("format_version", _) => {
                check_format_version(value, FORMAT_VERSION)?;
            }
            ("trifid_version", _) => {}
            ("base", _) => _ = scenario::find(&format_scalar(key, value)?.trim().to_lowercase()).context("base")?,
            ("simd", _) => self.simd = Some(format_scalar(key, value)?),
            ("extensions", DeValue::Array(names)) => {
                ensure!(
                    !names.is_empty(),
                    "extensions: name at least one, or leave the key out to get all of the program's"
                );
                for name in names {
                    self.parameters.expect_extension(&format_scalar(key, name.get_ref())?);
                }
            }
            ("extensions", _) => self.parameters.expect_extension(&format_scalar(key, value)?),
            ("from", DeValue::Array(paths)) => {
                for path in paths {
                    self.from.push(format_scalar(key, path.get_ref())?.into());
                }
            }
            ("from", _) => self.from.push(format_scalar(key, value)?.into()),
            _ => set_parameter(&mut self.parameters, key, &format_scalar(key, value)?)?,
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
