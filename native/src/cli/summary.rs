//! The summary that a run prints when it ends.

use std::fmt::{self, Display, Formatter, Write};

use trifid_core::Simulation;
use trifid_core::analysis::ratio;
use trifid_core::comm::Ranks;
use trifid_core::units::{MSUN, MYR, YEAR};

use crate::distributed::ResourceUsage;
use crate::distributed::traffic::{RankStatistics, TrafficPerStep};
use crate::numbers::format_rounded;
use crate::run::{Outcome, format_counts};

/// A disabled process still takes microseconds, and would be listed with 0.00 s.
const MIN_LISTED_SECONDS: f64 = 0.005;

pub struct Summary<'a> {
    outcome: &'a Outcome,
    usage: Option<ResourceUsage>,
}

impl<'a> Summary<'a> {
    /// Collective: gathers the resource usage of `ranks`.
    pub fn new(outcome: &'a Outcome, ranks: Ranks) -> Self {
        Self { outcome, usage: ResourceUsage::gather(ranks) }
    }
}

impl Display for Summary<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Outcome { folder: directory, snapshot_count, report, traffic, .. } = self.outcome;
        write_physics(out, self.outcome)?;
        write_cost(out, self)?;
        traffic.iter().try_for_each(|traffic| write_traffic(out, traffic))?;
        writeln!(out, "\nOutput: {} (snapshots: {snapshot_count})", directory.display())?;
        report.iter().try_for_each(|report| writeln!(out, "Report: {}", report.display()))
    }
}

fn write_physics(out: &mut Formatter, outcome: &Outcome) -> fmt::Result {
    let (errors, mass_formed) = (&outcome.errors, outcome.counters.mass_formed / MSUN);
    let rate = outcome.mean_star_formation_rate / (MSUN / YEAR);
    writeln!(
        out,
        "Reached {} Myr with {}",
        format_rounded(outcome.time / MYR),
        format_counts(&outcome.particle_counts)
    )?;
    write_row(
        out,
        "mean SFR",
        format!("{} Msun/yr ({} Msun formed)", format_rounded(rate), format_rounded(mass_formed)),
    )?;
    write_row(out, "mass error", format!("{:.1e}", errors.mass))?;
    let is_inaccurate = errors.energy.abs() > Simulation::ENERGY_WARNING_LEVEL;
    let warning = if is_inaccurate { " (too large to trust the results)" } else { "" };
    write_row(out, "energy error", format!("{:.1e}{warning}", errors.energy))?;
    write_row(out, "angular momentum error", format!("{:.1e}", errors.angular_momentum))
}

fn write_cost(out: &mut Formatter, &Summary { outcome, usage }: &Summary) -> fmt::Result {
    let (wall_seconds, setup_seconds) = (outcome.wall_time.as_secs_f64(), outcome.setup_time.as_secs_f64());
    write_row(out, "wall time", format!("{wall_seconds:.1} s"))?;
    if let Some(usage) = usage {
        write_row(out, "CPU time", format!("{:.1} s", usage.cpu_seconds))?;
        write_row(out, "peak memory", usage.describe_peak_memory())?;
    }

    let mut timings = Vec::from_iter(outcome.timings.iter().map(|(process, seconds)| (process.as_str(), *seconds)));
    timings.sort_by(|a, b| b.1.total_cmp(&a.1));
    let process_seconds: f64 = timings.iter().map(|(_, seconds)| seconds).sum();
    timings.retain(|(_, seconds)| *seconds >= MIN_LISTED_SECONDS);
    timings.push(("set-up", setup_seconds));
    timings.push(("output", wall_seconds - setup_seconds - process_seconds));
    writeln!(out, "\nWall time by process")?;
    timings.into_iter().try_for_each(|(process, seconds)| {
        write_row(out, process, format!("{seconds:8.2} s {:5.1}%", 100.0 * ratio(seconds, wall_seconds)))
    })
}

fn write_traffic(out: &mut Formatter, traffic: &TrafficPerStep) -> fmt::Result {
    let format_statistics = |statistics: RankStatistics, scale: f64, unit: &str| {
        format!("{}{unit}, at most {}", format_rounded(statistics.mean * scale), format_rounded(statistics.max * scale))
    };
    writeln!(out, "\nPer rank and system step")?;
    write_row(out, "work", format_statistics(traffic.compute_seconds, 1e3, " ms"))?;
    write_row(out, "work of the slowest", format!("{} ms", format_rounded(traffic.critical_path_seconds * 1e3)))?;
    write_row(out, "exchanges", format_rounded(traffic.collective_count))?;
    write_row(out, "messages sent", format_statistics(traffic.sent_messages, 1.0, ""))?;
    write_row(out, "data received", format_statistics(traffic.received_bytes, 1e-6, " MB"))
}

fn write_row(out: &mut impl Write, label: &str, value: impl Display) -> fmt::Result {
    writeln!(out, "  {label:24}{value}")
}
