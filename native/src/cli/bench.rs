//! `trifid bench`: the rate of each kernel on each SIMD back end.

use std::time::{Duration, Instant};

use serde_json::json;
use trifid_core::Backend;
use trifid_core::workloads::{self, Job, Workload};

use crate::console;
use crate::error::{Classify, Error};

/// Each back end runs a workload for at least this time, and at least `MIN_RUNS` times.
const MIN_TOTAL_TIME: Duration = Duration::from_millis(500);
const MIN_RUNS: usize = 3;

struct Measurement {
    backend: Backend,
    /// Items per second, in the fastest run.
    rate: f64,
    /// The speed-up and the error are relative to the scalar back end, if the workload supports it.
    speed_up: Option<f64>,
    error: Option<f64>,
}

pub fn run_benchmarks(as_json: bool) -> Result<(), Error> {
    let mut records = Vec::new();
    if !as_json {
        let heading =
            format!("{:20}{:10}{:>11} {:12}{:>9}{:>10}\n", "kernel", "back end", "rate", "", "speed-up", "error");
        console::print(&heading).or_failed()?;
    }
    for workload @ Workload { name, unit, .. } in workloads::ALL {
        for Measurement { backend, rate, speed_up, error } in measure_workload(workload) {
            records.push(json!({
                "kernel": name, "simd": backend.to_string(), "unit": unit, "per_second": rate,
                "speed_up": speed_up, "error": error,
            }));
            if !as_json {
                let speed_up = speed_up.map_or("-".into(), |factor| format!("{factor:.1}"));
                let error = error.map_or("-".into(), |error| format!("{error:.0e}"));
                let unit = format!("{unit}/s");
                console::print(&format!("{name:20}{backend:10}{rate:11.2e} {unit:12}{speed_up:>9}{error:>10}\n"))
                    .or_failed()?;
            }
        }
    }
    if as_json {
        console::print(&format!("{}\n", json!({ "threads": 1, "results": records }))).or_failed()?;
    } else {
        console::log("Speed-up and error (relative root mean square) are against the scalar back end.");
    }
    Ok(())
}

fn measure_workload(workload: &Workload) -> Vec<Measurement> {
    let prepared =
        Backend::available().filter_map(|backend| Some(BackendTimer::new(backend, (workload.prepare)(backend)?)));
    let mut timers: Vec<_> = prepared.collect();
    // The runs are interleaved, so that a change in the machine's load affects all back ends equally.
    while timers.iter().any(BackendTimer::needs_more_runs) {
        timers.iter_mut().filter(|timer| timer.needs_more_runs()).for_each(BackendTimer::run);
    }
    let scalar = timers.iter().find(|timer| timer.backend == Backend::SCALAR);
    let to_measurement = |timer: &BackendTimer| Measurement {
        backend: timer.backend,
        rate: timer.rate,
        speed_up: scalar.map(|scalar| timer.rate / scalar.rate),
        error: scalar.and_then(|scalar| compute_relative_difference(&timer.first_results, &scalar.first_results)),
    };
    timers.iter().map(to_measurement).collect()
}

struct BackendTimer {
    backend: Backend,
    job: Job,
    first_results: Vec<f32>,
    results: Vec<f32>,
    run_count: usize,
    total_time: Duration,
    rate: f64,
}

impl BackendTimer {
    /// The first run is not timed: it fills the caches and sizes the buffers.
    fn new(backend: Backend, mut job: Job) -> Self {
        let mut first_results = Vec::new();
        job(&mut first_results);
        Self {
            backend,
            job,
            results: first_results.clone(),
            first_results,
            run_count: 0,
            total_time: Duration::ZERO,
            rate: 0.0,
        }
    }

    fn needs_more_runs(&self) -> bool {
        self.run_count < MIN_RUNS || self.total_time < MIN_TOTAL_TIME
    }

    fn run(&mut self) {
        self.results.clear();
        let start = Instant::now();
        let item_count = (self.job)(&mut self.results);
        let elapsed = start.elapsed();
        (self.run_count, self.total_time) = (self.run_count + 1, self.total_time + elapsed);
        self.rate = self.rate.max(item_count as f64 / elapsed.as_secs_f64());
    }
}

fn compute_relative_difference(actual: &[f32], reference: &[f32]) -> Option<f64> {
    let difference: f64 =
        actual.iter().zip(reference).map(|(actual, reference)| f64::from(actual - reference).powi(2)).sum();
    let reference_norm: f64 = reference.iter().map(|&value| f64::from(value).powi(2)).sum();
    (reference_norm > 0.0).then(|| (difference / reference_norm).sqrt())
}
