//! Executes a job of a study inside the calling program, which cannot be expected to have Trifid's command line.

use std::io::Write;
use std::sync::Arc;

use anyhow::Result;

use super::jobs::Job;
use crate::messages::Messages;
use crate::options::Options;
use crate::run::{self, Run};
use crate::run_directory::checkpoints;

/// Starts or resumes the job, with its messages in its log.
pub fn run_job(job: &Job, options: &Options) -> Result<()> {
    let log = job.open_log()?;
    let messages = Messages::Callback(Arc::new(move |message| _ = writeln!(&log, "{message}")));
    let options = Options { messages, ..options.clone() };
    let result = if checkpoints::exist(&job.directory) {
        run::resume(&job.directory, Some(&job.file.parameters.get("run.until")?), &options)
    } else {
        Run::read(job.write_parameter_file()?, &options).and_then(|mut run| {
            (run.folder, run.name) = (Some(job.directory.clone()), job.format_title());
            run::run(run, &options)
        })
    };
    result.inspect_err(|error| options.messages.log(format!("error: {error}")))?;
    Ok(())
}
