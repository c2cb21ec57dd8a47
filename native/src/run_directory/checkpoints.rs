//! The two checkpoints of a run directory. At least one of them is intact at any time during a save.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use trifid_core::comm::Ranks;
use trifid_core::simulation::Checkpoint;
use trifid_formats::checkpoint::{self, SavedRun};

use crate::atomic_file;
use crate::distributed::collectives::{compute_and_broadcast, propagate_error};
use crate::distributed::fingerprint;
use crate::messages::Messages;

const LATEST: &str = "checkpoint";
const PREVIOUS: &str = "checkpoint.previous";

pub fn exist(directory: &Path) -> bool {
    [LATEST, PREVIOUS].iter().any(|name| directory.join(name).exists())
}

pub fn check_exist(directory: &Path) -> Result<()> {
    ensure!(directory.is_dir(), "it is not a directory; name the run directory, which holds the checkpoint");
    ensure!(exist(directory), "it holds no checkpoint; start a run with `trifid run`");
    Ok(())
}

pub fn save(ranks: Ranks, directory: &Path, run: &SavedRun, state: &Checkpoint) -> Result<()> {
    let latest = directory.join(LATEST);
    // A corrupt latest checkpoint must not replace the previous one, from which the run was resumed.
    let rotate_latest = || match File::open(&latest).map(checkpoint::verify_checksum) {
        Ok(Ok(())) => fs::rename(&latest, directory.join(PREVIOUS)),
        _ => Ok(()),
    };
    let backend = run.parameter_file.simd.as_deref().and_then(|name| name.parse().ok());
    let fingerprint = backend.and_then(|backend| fingerprint::compute_common(ranks, backend));
    propagate_error(
        ranks,
        checkpoint::store(ranks, run, state, fingerprint, |content| {
            atomic_file::replace(&latest, content, rotate_latest)
        }),
    )
}

/// Loads the latest checkpoint or, with a warning, the previous one if the latest is corrupt. Each rank reads its part
/// of the particles.
pub fn load(ranks: Ranks, directory: &Path, messages: &Messages) -> Result<(SavedRun, Checkpoint)> {
    load_with_fingerprint(ranks, directory, messages).map(|(checkpoint, _)| checkpoint)
}

/// Like [`load`], with the fingerprint of the process that wrote the checkpoint.
pub fn load_with_fingerprint(
    ranks: Ranks,
    directory: &Path,
    messages: &Messages,
) -> Result<((SavedRun, Checkpoint), Option<String>)> {
    let name = compute_and_broadcast(ranks, || choose_intact(directory, messages).map(String::from))?;
    let open_file = || File::open(directory.join(&name));
    // An intact checkpoint of a newer format causes an error and no fallback, since the resumed run would overwrite it.
    let read = || Ok((checkpoint::read_shard(ranks, open_file()?)?, checkpoint::read_fingerprint(open_file()?)?));
    propagate_error(ranks, read().map_err(|error: anyhow::Error| error.context(name.clone())))
}

fn choose_intact(directory: &Path, messages: &Messages) -> Result<&'static str> {
    let Err(latest_error) = verify_file(&directory.join(LATEST)) else { return Ok(LATEST) };
    verify_file(&directory.join(PREVIOUS)).map_err(|previous_error| {
        anyhow!(
            "{LATEST} is unusable ({latest_error}), and so is {PREVIOUS} ({previous_error}); `trifid run --from` the last snapshot goes \
             on from there"
        )
    })?;
    messages.log(format!("warning: {LATEST} is damaged ({latest_error}); falling back to {PREVIOUS}"));
    Ok(PREVIOUS)
}

fn verify_file(path: &Path) -> Result<()> {
    match File::open(path) {
        Ok(file) => checkpoint::verify_checksum(file),
        Err(error) if error.kind() == ErrorKind::NotFound => bail!("the file is missing"),
        Err(error) => Err(error.into()),
    }
}
