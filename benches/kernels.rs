//! Every workload of the core on every back end, on one thread: `cargo bench --package trifid-benches`.

use std::time::Duration;

use criterion::{Criterion, Throughput};
use trifid_core::{Backend, workloads};

fn main() -> Result<(), rayon::ThreadPoolBuildError> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(3))
        .configure_from_args();
    for workload in workloads::ALL {
        let mut group = criterion.benchmark_group(workload.name);
        for backend in Backend::available() {
            let Some(mut job) = (workload.prepare)(backend) else { continue };
            let mut results = Vec::new();
            group.throughput(Throughput::Elements(job(&mut results) as u64));
            group.bench_function(backend.to_string(), |bencher| {
                bencher.iter(|| {
                    results.clear();
                    job(&mut results)
                });
            });
        }
    }
    criterion.final_summary();
    Ok(())
}
