//! The numbers of a figure, as a CSV file.

use anyhow::Result;

pub(crate) struct Table {
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { rows: vec![header.into_iter().map(Into::into).collect()] }
    }

    /// Adds a row of `label` and `numbers`, with six digits each. A non-finite number gives an empty cell.
    pub fn add_row(&mut self, label: &str, numbers: impl IntoIterator<Item = f64>) {
        let format_cell = |number: f64| match number {
            0.0 => "0".into(),
            _ if number.is_finite() => format!("{number:.5e}"),
            _ => String::new(),
        };
        self.rows.push([label.into()].into_iter().chain(numbers.into_iter().map(format_cell)).collect());
    }

    pub fn to_csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        self.rows.iter().try_for_each(|row| writer.write_record(row))?;
        Ok(writer.into_inner()?)
    }
}
