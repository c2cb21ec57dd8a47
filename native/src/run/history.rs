//! Writes `history.csv`: a row for the start and one for each system step.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use trifid_core::Simulation;
use trifid_core::comm::Ranks;

use super::columns;
use crate::atomic_file;
use crate::distributed::collectives::run_on_root;
use crate::history::History;

/// Fails if an extension's column has the same name as another column.
pub fn check_column_names(simulation: &Simulation) -> Result<()> {
    let mut names = HashSet::new();
    for name in columns::compute_row(simulation).into_iter().map(|cell| cell.name) {
        ensure!(names.insert(name.clone()), "the history column `{name}` of an extension is taken; choose another");
    }
    Ok(())
}

/// The text of the history, which each checkpoint stores.
#[derive(Clone)]
pub struct HistoryText {
    text: Vec<u8>,
    /// A run that an older release started keeps that release's columns.
    header: Vec<String>,
    /// The result of the last [`Self::parse`], and the length of the text that it covers.
    parsed: Option<(History, usize)>,
}

impl HistoryText {
    /// The header and the row of the initial state.
    pub fn new(simulation: &Simulation) -> Result<Self> {
        let header = format!(
            "{}\n",
            Vec::from_iter(columns::compute_row(simulation).into_iter().map(|cell| cell.name)).join(",")
        );
        let mut history = Self::from_text(header.into_bytes())?;
        history.add_row(simulation);
        Ok(history)
    }

    /// Continues the `text` of a checkpoint.
    pub fn from_text(text: Vec<u8>) -> Result<Self> {
        let header = csv::Reader::from_reader(&text[..]).headers()?.iter().map(String::from).collect();
        Ok(Self { text, header, parsed: None })
    }

    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// Discards all text after the first `length` bytes.
    pub fn truncate(&mut self, length: usize) {
        self.text.truncate(length);
        self.parsed = None;
    }

    /// The rows as columns of numbers. Only the rows that were added since the last call are parsed.
    pub fn parse(&mut self) -> Result<&History> {
        let history = match self.parsed.take() {
            Some((mut history, length)) => history.append_rows(&self.text[length..]).map(|()| history),
            None => History::parse(&String::from_utf8_lossy(&self.text)),
        };
        Ok(&self.parsed.insert((history?, self.text.len())).0)
    }

    pub fn add_row(&mut self, simulation: &Simulation) {
        let values: HashMap<_, _> =
            columns::compute_row(simulation).into_iter().map(|cell| (cell.name, cell.value)).collect();
        let cells = self.header.iter().map(|name| values.get(name).copied().map(format_round_trip).unwrap_or_default());
        self.text.extend(format!("{}\n", cells.collect::<Vec<_>>().join(",")).bytes());
    }
}

pub struct HistoryWriter {
    pub path: PathBuf,
    pub rows: HistoryText,
}

impl HistoryWriter {
    /// Rewrites the file, which drops the rows that a killed run wrote after its checkpoint.
    pub fn write_all(&self, ranks: Ranks) -> Result<()> {
        run_on_root(ranks, || atomic_file::write(&self.path, &self.rows.text)).map(drop)
    }

    /// Appends the row of the step that has just ended, so that a run can be watched.
    pub fn record(&mut self, simulation: &Simulation) -> Result<()> {
        let length = self.rows.text.len();
        self.rows.add_row(simulation);
        run_on_root(simulation.ranks(), || self.append_from(length)).map(drop)
    }

    fn append_from(&self, length: usize) -> Result<()> {
        let file = File::options().append(true).open(&self.path);
        // If the append fails, as for a deleted file, rewriting the file may still succeed.
        file.and_then(|mut file| file.write_all(&self.rows.text[length..])).or_else(|_| {
            // A full disk must not leave an incomplete row.
            _ = File::options().write(true).open(&self.path).and_then(|file| file.set_len(length as u64));
            self.write_all(Ranks::default())
        })
    }
}

/// Formats `number` with the fewest digits that parse back to it. Counts are formatted as integers.
fn format_round_trip(number: f64) -> String {
    if number == 0.0 || (1e-4..1e16).contains(&number.abs()) { format!("{number}") } else { format!("{number:e}") }
}
