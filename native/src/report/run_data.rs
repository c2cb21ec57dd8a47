//! The data of a report: a run's history, its last snapshot, and measurements of the other snapshots.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rayon::prelude::*;
use trifid_core::analysis::{
    Bar, DiskRing, FourierMode, Frame, GasPhases, Map, MassSpectrum, RestFrame, Rings, SchmidtLaw, View, disk_stars,
};
use trifid_core::particles::{Bodies, Kind};
use trifid_core::units::MYR;
use trifid_core::{Parameters, Particles};
use trifid_formats::snapshot;

use super::contrast::compute_contrast_map;
use super::table::Table;
use super::test_problems::{self, Comparison, shear_wave};
use crate::history::History;
use crate::run_directory::{names, read_snapshot};

/// Pixels across a map: about as many as it gets on a screen.
const MAP_COLUMNS: usize = 400;
const MOVIE_COLUMNS: usize = 200;
/// A run with more snapshots than this is sampled at even intervals.
const MAX_SNAPSHOTS: usize = 61;
/// Threads read several snapshots concurrently only up to this total particle count, which bounds the memory.
const MAX_PARTICLES_IN_MEMORY: usize = 1_000_000;
/// The smoothing length as a fraction of a map's width. For a galaxy 40 kpc across it is the paper's 1 kpc.
const SMOOTHING_FRACTION: f64 = 1.0 / 40.0;
/// The Fourier modes of the disk have up to this many arms.
const MAX_ARM_COUNT: u32 = 6;
/// A bar is strongest within this many rings: two scale lengths.
pub(super) const BAR_RING_COUNT: f64 = 8.0;
/// A disk counts as aligned with the z axis up to a tilt of 10 degrees.
const MIN_ALIGNED_COSINE: f64 = 0.985;

pub(super) struct RunData {
    pub parameters: Parameters,
    /// The particles of the last snapshot, in the rest frame of their disk if they have one.
    pub particles: Particles,
    last_path: PathBuf,
    pub history: History,
    /// The edge-on and the face-on frame, which all maps use so that they can be compared.
    pub frames: [Frame; 2],
    /// The measured snapshots in time order. There is at least one, and the last is that of `particles`.
    pub snapshots: Vec<SnapshotData>,
    /// The rings of the radial profiles, if the stars are a disk.
    pub rings: Option<Rings>,
    /// For a test problem, a time in Myr and the comparison of the gas with the known solution at that time.
    pub comparison: Option<(f64, Comparison)>,
}

/// The measurements of one snapshot.
pub(super) struct SnapshotData {
    pub time_myr: f64,
    pub file: String,
    /// Face-on surface densities of the stars (or of the dark matter, without stars), and of clouds and gas together.
    pub movie_maps: [Map; 2],
    pub spectrum: MassSpectrum,
    pub disk: Option<DiskProfile>,
    /// The wave's amplitude in the Kelvin-Helmholtz problem.
    pub shear_wave: Option<f64>,
}

/// The galaxy's disk, in its rest frame.
pub(super) struct DiskProfile {
    pub frame: RestFrame,
    /// The profile of the disk's stars, without the bulge.
    pub stars: Vec<DiskRing>,
    pub clouds: Vec<DiskRing>,
    pub gas: Vec<DiskRing>,
    pub phases: GasPhases,
    pub schmidt_law: SchmidtLaw,
    /// The Fourier modes of the stars, from m = 1 on.
    pub modes: Vec<FourierMode>,
    pub bar: Bar,
    /// The stars' surface density over its mean at the same radius.
    pub contrast: Map,
}

impl RunData {
    pub fn read(directory: &Path, paths: Vec<PathBuf>) -> Result<Self> {
        Self::read_with_rings(directory, paths, None)
    }

    /// With `rings`, the first galaxy is measured in those, whether or not it is a single disk.
    pub fn read_with_rings(directory: &Path, mut paths: Vec<PathBuf>, rings: Option<Rings>) -> Result<Self> {
        let history = History::read(&directory.join(names::HISTORY))?;
        let last_path = paths.pop().with_context(|| format!("{} holds no snapshot", directory.display()))?;
        let mut last = read_snapshot(&last_path)?;
        let parameters = last.parameters().with_context(|| format!("cannot read {}", last_path.display()))?;
        let disk_frame = find_disk(&last.particles, &parameters).inspect(|frame| frame.transform(&mut last.particles));
        let rings = rings.or_else(|| disk_frame.map(|frame| Rings::of_galaxy(&last.particles, &parameters, &frame)));
        let frames = [View::EdgeOn, View::FaceOn].map(|view| Frame::around(&last.particles, view, MAP_COLUMNS));
        let read_in_rest_frame = |path: &Path| -> Result<_> {
            let mut snapshot = read_snapshot(path)?;
            let frame = rings.map(|_| RestFrame::of_first_galaxy(&snapshot.particles, &parameters));
            frame.inspect(|frame| frame.transform(&mut snapshot.particles));
            Ok((snapshot, frame))
        };

        let mut movie_frame = Frame::around(&last.particles, View::FaceOn, MOVIE_COLUMNS);
        let particle_count = last.particles.len();
        // The last snapshot is read again below, so that two snapshots are not in memory at once.
        drop(last);
        if let Some(first) = paths.first() {
            let first = Frame::around(&read_in_rest_frame(first)?.0.particles, View::FaceOn, MOVIE_COLUMNS);
            // An encounter's tidal tails extend so far that the galaxies would be too small in the last snapshot's
            // frame.
            if first.pixel_size > movie_frame.pixel_size || parameters.galaxy_count() > 1 {
                movie_frame = first;
            }
        }
        let is_shear_flow = parameters.get("initial.model")? == "kelvin-helmholtz";
        let measure_snapshot =
            |path: &PathBuf, (snapshot, frame): &(snapshot::Snapshot, Option<RestFrame>)| SnapshotData {
                time_myr: (snapshot.time / MYR * 1e6).round() / 1e6,
                file: path.file_name().unwrap_or_default().display().to_string(),
                movie_maps: compute_movie_maps(&snapshot.particles, movie_frame),
                spectrum: MassSpectrum::of(&snapshot.particles.clouds),
                disk: frame.zip(rings).map(|(frame, rings)| {
                    DiskProfile::from_particles(&snapshot.particles, frame, snapshot.time, &parameters, rings)
                }),
                shear_wave: is_shear_flow.then(|| shear_wave::compute_amplitude(&snapshot.particles.gas)),
            };
        let earlier = paths.par_iter().step_by(paths.len().div_ceil(MAX_SNAPSHOTS - 1).max(1));
        let snapshots_per_thread = (earlier.len() * particle_count).div_ceil(MAX_PARTICLES_IN_MEMORY).max(1);
        let mut snapshots = earlier
            .with_min_len(snapshots_per_thread)
            .map(|path| Ok(measure_snapshot(path, &read_in_rest_frame(path)?)))
            .collect::<Result<Vec<_>>>()?;
        let last = read_in_rest_frame(&last_path)?;
        snapshots.push(measure_snapshot(&last_path, &last));
        let mut comparison = None;
        // The tolerance covers times that were typed with a few digits.
        if let Some(max_time) = test_problems::find_max_comparison_time(&parameters)?.map(|time| 1.001 * time / MYR)
            && let Some(compared) =
                snapshots.iter().rfind(|snapshot| snapshot.time_myr > 0.0 && snapshot.time_myr <= max_time)
        {
            let snapshot = read_snapshot(&last_path.with_file_name(&compared.file))?;
            comparison =
                Some((compared.time_myr, Comparison::new(&snapshot.particles.gas, snapshot.time, &parameters)?));
        }
        Ok(Self { parameters, particles: last.0.particles, last_path, history, frames, snapshots, rings, comparison })
    }

    /// The particles of the last snapshot in the simulation's coordinates, to which a static halo is fixed.
    pub fn read_untransformed_particles(&self) -> Result<Particles> {
        Ok(read_snapshot(&self.last_path)?.particles)
    }

    /// Whether a disk stays within one ring of the z axis, about which the run has recorded birth radii and angular
    /// momenta.
    pub fn is_on_z_axis(&self) -> bool {
        let max_offset = self.rings.map_or(f64::INFINITY, |rings| rings.width);
        self.snapshots.iter().flat_map(|snapshot| &snapshot.disk).all(|DiskProfile { frame, .. }| {
            frame.position.x.hypot(frame.position.y) < max_offset && frame.axes[2].z.abs() > MIN_ALIGNED_COSINE
        })
    }

    pub fn tabulate_snapshots(&self) -> Table {
        let mut table = Table::new(["Snapshot", "Time (Myr)"]);
        self.snapshots.iter().for_each(|snapshot| table.add_row(&snapshot.file, [snapshot.time_myr]));
        table
    }

    pub fn last_snapshot(&self) -> &SnapshotData {
        &self.snapshots[self.snapshots.len() - 1]
    }

    /// The time in Myr and the disk profile of each snapshot from `myr` on.
    pub fn list_disks_from(&self, myr: f64) -> impl Iterator<Item = (f64, &DiskProfile)> + Clone {
        let late = self.snapshots.iter().filter(move |snapshot| snapshot.time_myr >= myr);
        late.filter_map(|snapshot| Some((snapshot.time_myr, snapshot.disk.as_ref()?)))
    }
}

/// The rest frame of the run's disk, if it has exactly one.
fn find_disk(particles: &Particles, parameters: &Parameters) -> Option<RestFrame> {
    let is_candidate = parameters.galaxy_count() == 1 && particles.stars.len() + particles.clouds.len() > 0;
    is_candidate.then(|| RestFrame::of_first_galaxy(particles, parameters)).filter(|frame| frame.is_disk)
}

pub(super) fn compute_smoothing_length(frame: &Frame) -> f64 {
    SMOOTHING_FRACTION * frame.pixel_size * frame.columns as f64
}

fn compute_movie_maps(particles: &Particles, frame: Frame) -> [Map; 2] {
    let map_point_masses =
        |kind| Map::surface_density(particles.bodies(kind), frame, 0.5 * compute_smoothing_length(&frame));
    let mut interstellar = Map::gas_surface_density(&particles.gas, frame);
    interstellar.values.iter_mut().zip(map_point_masses(Kind::Clouds).values).for_each(|(sum, clouds)| *sum += clouds);
    [map_point_masses(if particles.stars.is_empty() { Kind::DarkMatter } else { Kind::Stars }), interstellar]
}

impl DiskProfile {
    /// The `particles` must be in this `frame` already.
    fn from_particles(
        particles: &Particles,
        frame: RestFrame,
        time: f64,
        parameters: &Parameters,
        rings: Rings,
    ) -> Self {
        let stars = Bodies::from_iter(disk_stars(&particles.stars));
        Self {
            frame,
            stars: DiskRing::profile(stars.iter(), rings),
            clouds: DiskRing::profile(particles.bodies(Kind::Clouds).iter(), rings),
            gas: DiskRing::profile(particles.bodies(Kind::Gas).iter(), rings),
            phases: GasPhases::of(&particles.gas, parameters),
            schmidt_law: SchmidtLaw::of(particles, time, rings),
            modes: (1..=MAX_ARM_COUNT).map(|arm_count| FourierMode::of(stars.iter(), arm_count, rings)).collect(),
            bar: Bar::of(stars.iter(), rings, BAR_RING_COUNT * rings.width),
            contrast: compute_contrast_map(&stars, rings),
        }
    }
}
