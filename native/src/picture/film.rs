//! A run's snapshots as a film, with one frame for each.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use rayon::prelude::*;
use trifid_core::units::MYR;

use super::options::PictureOptions;
use super::pixels::Picture;
use super::scene::{Framing, Scene};
use super::video::Video;
use super::{gif, mp4};
use crate::atomic_file::{self, FileKind};
use crate::error::{Classify, Error};
use crate::options::Options;
use crate::run_directory::{RunFolder, integrity};
use crate::snapshot::Snapshot;
use crate::threads::run_in_thread_pool;

/// Between snapshots that are further apart, a galaxy rotates too far for the motion to look continuous.
const MAX_SMOOTH_INTERVAL: f64 = 10.0 * MYR;
/// Players are not required to support more pixels along a side of a frame.
const MAX_FRAME_SIZE: usize = 4096;

enum Format {
    Mp4,
    Gif,
}

/// Draws each snapshot of a run directory as [`picture`](super::picture) does, and writes or replaces a film of them.
///
/// The file's name must end in `.mp4` or `.gif`. All frames have the same scale and exposure. A snapshot that
/// cannot be read is skipped with a warning.
pub fn film(
    directory: impl AsRef<Path>,
    output_path: impl AsRef<Path>,
    picture_options: &PictureOptions,
    options: &Options,
) -> Result<(), Error> {
    let (directory, output_path) = (directory.as_ref(), output_path.as_ref());
    let format = choose_format(output_path, picture_options).or_bad_input()?;
    let kind = match format {
        Format::Mp4 => FileKind::Mp4,
        Format::Gif => FileKind::Gif,
    };
    atomic_file::check_replaceable(output_path, kind).or_bad_input()?;
    let run = RunFolder::open(directory)?;
    let (paths, _) = integrity::skip_unreadable(run.snapshot_paths(), &options.messages);
    let [first, .., last] = &paths[..] else {
        let error = anyhow!("a film needs at least two snapshots, and {} holds {}", directory.display(), paths.len());
        return Err(error).or_bad_input();
    };
    let (first, last) = (Snapshot::read(first)?, Snapshot::read(last)?);
    let interval = (last.time - first.time) / (paths.len() - 1) as f64;
    if interval > 1.001 * MAX_SMOOTH_INTERVAL {
        options.messages.log(format!(
            "The snapshots are {:.0} Myr apart, so the film will jump. For a smooth one, run with \
             --set output.snapshot_interval=5Myr",
            interval / MYR
        ));
    }
    let framing = Framing::from_endpoints(&first, &last, picture_options).or_bad_input()?;
    drop((first, last));
    let frame_rate = picture_options.frames_per_second.unwrap_or((paths.len() as f64 / 8.0).round().clamp(2.0, 25.0));
    let draw_frame = |path: &PathBuf| -> Result<Picture> {
        let snapshot = Snapshot::read(path)?;
        Scene::new(&snapshot.particles, snapshot.parameters()?, snapshot.time)
            .draw_with_framing(picture_options, framing)
    };
    run_in_thread_pool(options.threads, || {
        // Only as many frames as there are threads are held at once.
        let batches = paths.chunks(rayon::current_num_threads());
        let mut frames = batches.flat_map(|batch| batch.par_iter().map(draw_frame).collect::<Vec<_>>());
        let video = Video { frames: &mut frames, size: picture_options.dimensions(), frame_rate };
        atomic_file::write_with(output_path, |file| match format {
            Format::Mp4 => mp4::write(video, file),
            Format::Gif => gif::write(video, file),
        })
        .or_failed()
    })
}

fn choose_format(output_path: &Path, picture_options: &PictureOptions) -> Result<Format> {
    picture_options.validate()?;
    let [columns, rows] = picture_options.dimensions();
    ensure!(columns.max(rows) <= MAX_FRAME_SIZE, "--size: a film has at most {MAX_FRAME_SIZE} pixels along a side");
    match output_path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("gif") => Ok(Format::Gif),
        Some("mp4") if columns % 2 + rows % 2 == 0 => Ok(Format::Mp4),
        Some("mp4") => bail!("--size: MP4 needs even numbers of pixels, and not {columns} by {rows}"),
        _ => bail!("the name {} must end in .mp4 or .gif, which chooses the film's format", output_path.display()),
    }
}
