//! Shows a run's progress: a bar on a terminal, and periodic lines in a log.

use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use trifid_core::Simulation;
use trifid_core::analysis::ratio;
use trifid_core::units::{MSUN, MYR, YEAR};

use super::outcome::{count_by_kind, format_counts};
use super::throughput::Throughput;
use crate::messages::Messages;
use crate::numbers::format_rounded;

/// The number of positions of the progress bar.
const BAR_LENGTH: u64 = 1_000_000;
/// A log gets a line at each tenth of the run, and at least one in this time.
const MAX_LOG_INTERVAL: Duration = Duration::from_secs(60);
/// The star formation rate of a single step is noisy, so the displayed rate is an exponential moving average on this
/// time scale.
const RATE_SMOOTHING_TIME: f64 = 20.0 * MYR;

pub struct Progress {
    bar: ProgressBar,
    messages: Messages,
    start: f64,
    end: f64,
    last_time: f64,
    last_mass_formed: f64,
    /// The exponentially weighted sums of the mass formed and of the elapsed time.
    weighted_sums: (f64, f64),
    last_log: Instant,
    last_update: Instant,
    throughput: Throughput,
}

impl Progress {
    pub fn new(simulation: &Simulation, messages: &Messages) -> Self {
        let style = ProgressStyle::with_template("{wide_bar:.cyan/blue} {percent:>3}%  {prefix}\n{wide_msg}");
        let style = style.expect("the template is valid").progress_chars("━╸─");
        let has_bar = matches!(messages, Messages::Stderr);
        let target = if has_bar { ProgressDrawTarget::stderr() } else { ProgressDrawTarget::hidden() };
        let mut progress = Self {
            messages: messages.clone(),
            bar: ProgressBar::with_draw_target(Some(BAR_LENGTH), target)
                .with_style(style)
                .with_finish(ProgressFinish::AndClear),
            start: simulation.time(),
            end: simulation.parameters().until(),
            last_time: simulation.time(),
            last_mass_formed: simulation.tally().mass_formed,
            weighted_sums: (0.0, 0.0),
            last_log: Instant::now(),
            last_update: Instant::now(),
            throughput: Throughput::default(),
        };
        progress.update(simulation);
        progress
    }

    pub fn update(&mut self, simulation: &Simulation) {
        let time = simulation.time();
        let (duration, previous_update) =
            (self.end - self.start, std::mem::replace(&mut self.last_update, Instant::now()));
        if time > self.last_time {
            self.throughput.record(self.last_update - previous_update, (time - self.last_time) / duration);
        }
        let rate = self.update_formation_rate(time, simulation.tally().mass_formed);
        let last_position = self.bar.position();
        let position = (ratio(time - self.start, duration) * BAR_LENGTH as f64).round() as u64;
        self.bar.set_position(position);

        let time_text = format!("{} of {} Myr", format_rounded(time / MYR), format_rounded(self.end / MYR));
        let state = format!("{}; SFR {} Msun/yr", format_counts(&count_by_kind(simulation)), format_rounded(rate));
        let remaining = self.throughput.estimate_duration(ratio(self.end - time, duration).max(0.0));
        let remaining = remaining.map_or("?".into(), |remaining| format!("{:#}", HumanDuration(remaining)));
        if !self.bar.is_hidden() {
            self.bar.set_prefix(format!("{time_text:>18}, {remaining:>3} left"));
            self.bar.set_message(state);
        } else if 10 * position / BAR_LENGTH > 10 * last_position / BAR_LENGTH
            || self.last_log.elapsed() > MAX_LOG_INTERVAL
        {
            self.messages.log(format!("{:>3}%  {time_text}, {remaining} left; {state}", 100 * position / BAR_LENGTH));
            self.last_log = Instant::now();
        }
    }

    /// The recent star formation rate in Msun/yr.
    fn update_formation_rate(&mut self, time: f64, mass_formed: f64) -> f64 {
        let (step, formed) = (time - self.last_time, mass_formed - self.last_mass_formed);
        let decay = (-step / RATE_SMOOTHING_TIME).exp();
        self.weighted_sums = (decay * self.weighted_sums.0 + formed, decay * self.weighted_sums.1 + step);
        (self.last_time, self.last_mass_formed) = (time, mass_formed);
        ratio(self.weighted_sums.0 / MSUN, self.weighted_sums.1 / YEAR)
    }
}
