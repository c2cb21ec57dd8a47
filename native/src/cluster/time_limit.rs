//! Wall-time limits: parsed from the command line, or queried from Slurm.

use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, ensure};
use trifid_core::units;

use super::environment::Environment;

/// Covers the rounding of Slurm's times, and the time to shut down.
const MARGIN: Duration = Duration::from_secs(10);

/// Reads a time with a unit, such as `11.5h`, or in one of the forms of `sbatch --time`, such as `1-12:00:00`.
pub fn parse(text: &str) -> Result<Duration> {
    let is_slurm_form = text.contains(':') || text.split_once('-').is_some_and(|(days, _)| days.parse::<u32>().is_ok());
    let seconds = if is_slurm_form {
        let forms = "MM:SS, HH:MM:SS, D-HH, D-HH:MM or D-HH:MM:SS";
        parse_slurm_seconds(text.trim())
            .with_context(|| format!("write it as 90min or 12h, or as Slurm does: {forms}"))? as f64
    } else {
        units::parse(text, "min")? / units::SECOND
    };
    ensure!(seconds > 0.0, "the wall-time limit `{text}` must be above zero");
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn parse_slurm_seconds(text: &str) -> Option<u64> {
    let fields = text.split(['-', ':']).map(|field| field.parse::<u32>().ok().map(u64::from));
    let separators: String = text.matches(['-', ':']).collect();
    let field_seconds: &[u64] = match separators.as_str() {
        ":" => &[60, 1],
        "::" => &[3600, 60, 1],
        "-" | "-:" | "-::" => &[86400, 3600, 60, 1],
        _ => return None,
    };
    fields.zip(field_seconds).map(|(field, seconds)| Some(field? * seconds)).sum()
}

/// The remaining wall time less a margin, if this process is in a Slurm job with a time limit.
pub fn query_job_limit(environment: &Environment) -> Option<Duration> {
    let job_id = environment.get("SLURM_JOB_ID")?;
    let remaining = read_remaining_time(environment).or_else(|| query_squeue(job_id))?;
    Some(remaining.saturating_sub(MARGIN).max(remaining / 2))
}

/// Newer Slurm versions export the job's end as a Unix time. An end in the past means that the limit was extended.
fn read_remaining_time(environment: &Environment) -> Option<Duration> {
    let end = Duration::from_secs(environment.get("SLURM_JOB_END_TIME")?.parse().ok()?);
    end.checked_sub(SystemTime::UNIX_EPOCH.elapsed().ok()?)
}

fn query_squeue(job_id: &str) -> Option<Duration> {
    let mut squeue = Command::new("squeue");
    let output = squeue.args(["--noheader", "--format=%A %L", "--jobs", job_id]).stderr(Stdio::null()).output().ok()?;
    // The last task of an array has the number of the whole array, and gets a line for each task.
    let text = String::from_utf8(output.stdout).ok()?;
    let remaining = text.lines().find_map(|line| line.strip_prefix(job_id)?.strip_prefix(' '))?;
    parse_slurm_seconds(remaining.trim()).filter(|seconds| *seconds > 0).map(Duration::from_secs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_sbatch_is_read_as_its_manual_says() {
        let parse_seconds = |text| parse(text).ok().map(|limit| limit.as_secs_f64().round() as u64);
        let forms = ["12:30", "11:02:03", "2-12", "2-12:30", "1-00:00:05", "48:00:00", "90min", "3e-1h"];
        assert_eq!(forms.map(parse_seconds), [750, 39_723, 216_000, 217_800, 86_405, 172_800, 5400, 1080].map(Some));
        assert_eq!(["90", "0:00", "1:2:3:4", "1:2-3", "1-", "1:x", "-1h", "UNLIMITED"].map(parse_seconds), [None; 8]);
    }

    #[test]
    fn a_job_stops_a_little_before_its_end() {
        let end = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs() + 3600;
        let remaining =
            query_job_limit(&Environment::from_list(&format!("SLURM_JOB_ID=7 SLURM_JOB_END_TIME={end}"), ' '));
        assert!((3500..3590).contains(&remaining.unwrap().as_secs()), "{remaining:?}");
        assert_eq!(query_job_limit(&Environment::from_list(&format!("SLURM_JOB_END_TIME={end}"), ' ')), None);
    }
}
