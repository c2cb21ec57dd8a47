//! Reads parameters from a scenario or a parameter file.

use std::convert::identity;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use trifid_core::scenario::{self, Scenario};
use trifid_core::{Extensions, Parameters};
use trifid_formats::parameter_file::{self, ParameterFile};
use trifid_formats::particle_file::is_binary;
use trifid_formats::text;

/// A parameter file with every key and its comment has about 40 kB.
const MAX_FILE_SIZE: usize = 1 << 20;
/// The length of the longest path, in bytes. The search for the nearest valid key is linear in the length of an unknown
/// key.
const MAX_WORD_LENGTH: usize = 4096;
/// An error may quote a key or a value of any length. Only this many bytes of each end of it are shown.
const ERROR_END_LENGTH: usize = 300;
const PARTICLE_FILE_HINT: &str = "it is not a parameter file; to start from particles, use --from";

/// Returns the scenario named `path`, or else reads the parameter file at `path`.
pub fn read(path: &Path, extensions: &Extensions) -> Result<ParameterFile> {
    let looks_like_path = path.extension().is_some() || path.components().count() > 1;
    match scenario::find(&path.to_string_lossy()) {
        Ok(scenario) => Ok(from_scenario(scenario, extensions)?.into()),
        Err(unknown) if !looks_like_path && !path.is_file() => Err(unknown.into()),
        Err(_) => read_parameter_file(path, extensions).with_context(|| format!("cannot read {}", path.display())),
    }
}

pub fn from_scenario(scenario: &Scenario, extensions: &Extensions) -> Result<Parameters> {
    let mut parameters = scenario.parameters();
    parameters.extend(extensions)?;
    Ok(parameters)
}

/// Removes the static halo that `file` only implies if its particle files all come from other codes, since a halo that
/// the user has not requested would change their orbits. Returns whether the halo was removed.
///
/// `is_external` yields one value for each particle file.
pub fn drop_implicit_halo(
    file: &mut ParameterFile,
    mut is_external: impl ExactSizeIterator<Item = bool>,
) -> Result<bool> {
    let is_dropped = file.provenance.has_implicit_halo && is_external.len() > 0 && is_external.all(identity);
    if is_dropped {
        file.parameters.set("halo.kind", "none")?;
    }
    Ok(is_dropped)
}

fn read_parameter_file(path: &Path, extensions: &Extensions) -> Result<ParameterFile> {
    ensure!(!path.is_dir(), "it is a directory; name a parameter file, or continue a run with `trifid resume`");
    let bytes = read_prefix(path)?;
    ensure!(!is_binary(&bytes), PARTICLE_FILE_HINT);
    let parsed = check_size(&bytes).and_then(|()| parameter_file::parse_with(&bytes, extensions));
    let is_table = || text::decode(&bytes[..bytes.len().min(1 << 16)]).is_ok_and(|text| text::is_table(&text));
    let mut file =
        parsed.map_err(|error| if is_table() { anyhow!(PARTICLE_FILE_HINT) } else { abbreviate_error(error) })?;
    file.from = file.from.iter().map(|particles| path.with_file_name(particles)).collect();
    Ok(file)
}

/// Reads a parameter file or a study file, unless its size exceeds `MAX_FILE_SIZE`.
pub fn read_limited(path: &Path) -> Result<Vec<u8>> {
    let bytes = read_prefix(path)?;
    check_size(&bytes)?;
    Ok(bytes)
}

/// Reads at most `MAX_FILE_SIZE + 1` bytes, since the size of a pipe cannot be checked in advance.
fn read_prefix(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn check_size(bytes: &[u8]) -> Result<()> {
    ensure!(
        bytes.len() <= MAX_FILE_SIZE,
        "its size exceeds the limit of {} MiB for a parameter file or a study file",
        MAX_FILE_SIZE >> 20
    );
    for (number, line) in (1..).zip(bytes.split(|byte| *byte == b'\n')) {
        let is_short = line.split(|byte| b" \t\r,".contains(byte)).all(|word| word.len() <= MAX_WORD_LENGTH);
        ensure!(is_short, "line {number}: a key or a value exceeds the limit of {MAX_WORD_LENGTH} bytes");
    }
    Ok(())
}

/// Makes `error` one line, and omits the middle of a long one.
pub fn abbreviate_error(error: anyhow::Error) -> anyhow::Error {
    let message = format!("{error:#}").replace('\n', " ");
    let head_end = message.ceil_char_boundary(ERROR_END_LENGTH);
    let tail_start = message.floor_char_boundary(message.len().saturating_sub(ERROR_END_LENGTH));
    if head_end < tail_start {
        anyhow!("{} ... {}", &message[..head_end], &message[tail_start..])
    } else {
        anyhow!(message)
    }
}
