//! The shard of a study's runs that this process executes, when a launcher has started several processes.

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

use anyhow::{Context, Result, ensure};

use crate::cluster::{Environment, Rank};
use crate::error::{Classify, Error};

/// The runs of a study that are assigned to one of several processes. `"2/5".parse()` gives the second of five shares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    /// The zero-based index of the share's first run. The share holds every `count`th run from there on.
    index: u64,
    count: u64,
}

impl Share {
    /// The ranks of each task of a job array divide that task's share.
    ///
    /// `None` if the other processes are unknown: the array has gaps, as when failed tasks are resubmitted; the
    /// launcher exports no rank count; or the rank may be that of an interactive shell, whose other tasks run no sweep.
    pub(super) fn from_launcher(environment: &Environment) -> Result<Option<Self>> {
        let Rank { index: rank, count: rank_count, is_count_exact } = Rank::from_environment(environment)?;
        if !is_count_exact || environment.get("SLURM_PTY_PORT").is_some() {
            return Ok(None);
        }
        if environment.get("SLURM_ARRAY_TASK_ID").is_none() {
            return Ok(Some(Self { index: rank, count: rank_count }));
        }
        let [id, first, last, count, step] = ["ID", "MIN", "MAX", "COUNT", "STEP"]
            .map(|name| environment.parse_number(&format!("SLURM_ARRAY_TASK_{name}")));
        let (id, first, last, count, step) = (id?, first?, last?, count?, step.unwrap_or(1).max(1));
        ensure!((first..=last).contains(&id), "SLURM_ARRAY_TASK_ID is {id}, which is not from {first} to {last}");
        let is_evenly_spaced = first + step * count == last + step && (id - first) % step == 0;
        Ok(is_evenly_spaced.then(|| Self { index: (id - first) / step + count * rank, count: count * rank_count }))
    }

    fn new(index: u64, count: u64) -> Result<Self> {
        ensure!(index < count, "share {} is not one of the {count} shares", index + 1);
        Ok(Self { index, count })
    }

    pub(super) fn is_partial(self) -> bool {
        self.count > 1
    }

    pub(super) fn includes(self, run_index: usize) -> bool {
        run_index as u64 % self.count == self.index
    }
}

impl Display for Share {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{}/{}", self.index + 1, self.count)
    }
}

impl FromStr for Share {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parse = || {
            let (number, count) = text.split_once('/')?;
            Some((number.parse::<u64>().ok()?.checked_sub(1)?, count.parse().ok()?))
        };
        let (index, count) = parse().context("expected two numbers from 1 on, as in 2/5").or_bad_input()?;
        Self::new(index, count).or_bad_input()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn detect_share(environment: &str) -> Result<(u64, u64)> {
        let share = Share::from_launcher(&Environment::from_list(environment, ' '))?;
        share.map(|Share { index, count }| (index, count)).context("gaps")
    }

    #[test]
    fn the_share_follows_the_variables_of_each_launcher() {
        let array = "SLURM_ARRAY_TASK_MIN=10 SLURM_ARRAY_TASK_MAX=16 SLURM_ARRAY_TASK_ID=14 SLURM_ARRAY_TASK_STEP=2";
        assert_eq!(detect_share("").unwrap(), (0, 1));
        assert_eq!(detect_share("SLURM_PROCID=0 SLURM_NTASKS=8").unwrap(), (0, 1));
        assert_eq!(detect_share("SLURM_PROCID=3 SLURM_STEP_NUM_TASKS=8").unwrap(), (3, 8));
        assert_eq!(detect_share("SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1 PMI_RANK=1 PMI_SIZE=2").unwrap(), (1, 2));
        assert_eq!(detect_share(&format!("{array} SLURM_ARRAY_TASK_COUNT=4")).unwrap(), (2, 4));
        assert_eq!(detect_share(&format!("{array} SLURM_ARRAY_TASK_COUNT=4 PMI_RANK=1 PMI_SIZE=3")).unwrap(), (6, 12));
        assert!(
            detect_share(&format!("{array} SLURM_ARRAY_TASK_COUNT=3")).is_err_and(|error| error.to_string() == "gaps")
        );
        assert!(
            detect_share("PMI_RANK=2 PMI_SIZE=2").is_err()
                && "0/2".parse::<Share>().is_err()
                && "3/2".parse::<Share>().is_err()
        );
    }
}
