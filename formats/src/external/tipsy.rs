//! Tipsy files: a header, and then one record for each gas, dark and star particle.
//!
//! A record starts with mass, position and velocity. Only the file's size and values show whether the header is padded,
//! and whether positions or velocities are in double precision.

use anyhow::{Result, bail, ensure};
use trifid_core::Vec3;

use super::binary::Endianness;
use super::plausibility::{
    MAX_IMPLAUSIBLE_FRACTION, MAX_SAMPLE_SIZE, are_pairs_of_singles, compute_implausible_fraction,
};
use super::source::Source;
use super::{CheckCount, ExternalFile, Format, Row, ThermalQuantity, part_type};

/// Each particle type in the file's order, with the floats that follow the velocity in its record.
const RECORD_TYPES: [(u8, &[&str]); 3] = [
    (part_type::GAS, &["rho", "temp", "hsmooth", "metals", "phi"]),
    (part_type::HALO, &["eps", "phi"]),
    (part_type::STARS, &["metals", "tform", "eps", "phi"]),
];
const READ_FIELDS: [&str; 3] = ["temp", "metals", "tform"];

pub struct Header {
    order: Endianness,
    time: f64,
    counts: [u64; 3],
    /// Whether the word after the counts is padding, not a mass. This distinguishes an unpadded file from a truncated
    /// one.
    is_padded: bool,
}

impl Header {
    /// Parses the header in `start`, if it has three dimensions and counts that add up.
    pub fn find(start: &[u8]) -> Option<Self> {
        Endianness::BOTH.into_iter().find_map(|order| {
            let read_u32 = |index: usize| order.decode_u32_at(start, 8 + 4 * index);
            let counts = [read_u32(2)?, read_u32(3)?, read_u32(4)?];
            let is_padded = start.get(28..32).is_some_and(|word| !(order.decode_float(word) as f32).is_normal());
            let header = Self { order, time: order.decode_float(&start[..8]), counts, is_padded };
            (read_u32(1)? == 3 && read_u32(0)? == counts.iter().sum()).then_some(header)
        })
    }
}

/// The sizes in bytes of the header, and of a record's position and velocity.
#[derive(Clone, Copy)]
struct Layout {
    header: usize,
    position: usize,
    velocity: usize,
}

impl Layout {
    const STANDARD: Self = Self { header: 32, position: 12, velocity: 12 };

    fn all() -> impl Iterator<Item = Self> {
        let precisions = [(12, 12), (24, 12), (12, 24), (24, 24)].into_iter();
        precisions.flat_map(|(position, velocity)| [32, 28].map(|header| Self { header, position, velocity }))
    }

    fn compute_record_size(self, extra_fields: &[&str]) -> usize {
        4 + self.position + self.velocity + 4 * extra_fields.len()
    }

    fn compute_file_size(self, counts: [u64; 3]) -> u64 {
        let records = counts
            .iter()
            .zip(RECORD_TYPES)
            .map(|(count, (_, extra_fields))| count * self.compute_record_size(extra_fields) as u64);
        self.header as u64 + records.sum::<u64>()
    }

    fn describe(self) -> String {
        let [position, velocity] =
            [self.position, self.velocity].map(|size| if size == 12 { "single" } else { "double" });
        format!("positions in {position} and velocities in {velocity} precision")
    }

    /// Reads up to `max_count` particles of each type.
    fn read_rows(self, source: &mut Source, header: &Header, max_count: u64) -> Result<Vec<Row>> {
        let mut rows = Vec::with_capacity(header.counts.iter().map(|count| max_count.min(*count) as usize).sum());
        let mut offset = self.header as u64;
        for (count, (part_type, extra_fields)) in header.counts.into_iter().zip(RECORD_TYPES) {
            let (order, size) = (header.order, self.compute_record_size(extra_fields));
            let field_indices = READ_FIELDS.map(|name| extra_fields.iter().position(|field| *field == name));
            source.for_each_item(offset, count.min(max_count), size, |record| {
                let (position, tail) = record[4..].split_at(self.position);
                let (velocity, tail) = tail.split_at(self.velocity);
                let [heat, metallicity, birth] =
                    field_indices.map(|index| index.map_or(0.0, |index| order.decode_float(&tail[4 * index..][..4])));
                // Gasoline and ChaNGa mark black holes by a negative time.
                let part_type = if birth < 0.0 { part_type::OTHER } else { part_type };
                let age = super::compute_age(header.time, birth.max(0.0));
                let (mass, position, velocity) =
                    (order.decode_float(&record[..4]), order.decode_vector(position), order.decode_vector(velocity));
                rows.push(Row { part_type, id: None, mass, position, velocity, thermal_state: heat, age, metallicity });
            })?;
            offset += count * size as u64;
        }
        Ok(rows)
    }
}

pub fn read(source: &mut Source, header: &Header, check_count: CheckCount) -> Result<ExternalFile> {
    let layout = choose_layout(source, header)?;
    check_count(header.counts.iter().sum())?;
    let mut file = ExternalFile {
        format: Format::Tipsy,
        rows: layout.read_rows(source, header, u64::MAX)?,
        has_velocities: true,
        thermal_quantity: Some(ThermalQuantity::Temperature),
        time: header.time,
        ..ExternalFile::default()
    };
    reclassify_black_holes(&mut file, header);
    let present = RECORD_TYPES.iter().zip(header.counts).filter(|(_, count)| *count > 0);
    let unread = present.flat_map(|((_, extra_fields), _)| *extra_fields).filter(|name| !READ_FIELDS.contains(name));
    unread.for_each(|name| super::push_unique(&mut file.unread, name.to_string()));
    Ok(file)
}

/// Programs that make initial conditions give old stars negative times of birth too. Black holes are few.
fn reclassify_black_holes(file: &mut ExternalFile, header: &Header) {
    const MAX_BLACK_HOLE_FRACTION: f64 = 0.5;
    // A run without star formation may have black holes and no stars.
    const MAX_LONE_BLACK_HOLES: usize = 100;
    let is_marked = |row: &Row| row.part_type == part_type::OTHER;
    let (marked_count, [.., star_count]) = (file.rows.iter().filter(|row| is_marked(row)).count(), header.counts);
    if marked_count > MAX_LONE_BLACK_HOLES && marked_count as f64 > MAX_BLACK_HOLE_FRACTION * star_count as f64 {
        file.rows.iter_mut().filter(|row| is_marked(row)).for_each(|row| row.part_type = part_type::STARS);
        file.log_messages.push(format!(
            "{marked_count} of its {star_count} stars have tform < 0, which are too many to be black holes; they count \
             as stars of unknown age"
        ));
    } else if marked_count > 0 {
        file.log_messages
            .push(format!("{marked_count} of its stars have tform < 0, which marks black holes; they count as type 5"));
    }
}

fn choose_layout(source: &mut Source, header: &Header) -> Result<Layout> {
    let (total, size) = (header.counts.iter().sum::<u64>(), source.size);
    let matches_file_size =
        |layout: &Layout| layout.compute_file_size(header.counts) == size && (layout.header == 32 || !header.is_padded);
    let mut candidates = Vec::new();
    for layout in Layout::all().filter(matches_file_size) {
        let rows = layout.read_rows(source, header, MAX_SAMPLE_SIZE)?;
        let is_plausible = |size: usize, get_vector: fn(&Row) -> Vec3| {
            let values = Vec::from_iter(rows.iter().flat_map(|row| get_vector(row).to_array()));
            compute_implausible_fraction(&values) <= MAX_IMPLAUSIBLE_FRACTION
                && !(size == 24 && are_pairs_of_singles(&values))
        };
        let is_plausible =
            is_plausible(layout.position, |row| row.position) && is_plausible(layout.velocity, |row| row.velocity);
        candidates.push((layout, is_plausible, rows));
    }
    let standard_size = Layout::STANDARD.compute_file_size(header.counts);
    ensure!(
        !candidates.is_empty(),
        "{}: the tipsy header claims {total} particles, which take {standard_size} bytes, but the file has {size}",
        if standard_size > size { "the file is cut short" } else { "the file's size fits no tipsy layout" }
    );
    let layout_names = Vec::from_iter(candidates.iter().map(|(layout, ..)| layout.describe())).join(", or with ");
    // A NaN in the standard layout gets a better message later, which names its particle.
    let is_finite = |row: &Row| row.position.is_finite() && row.velocity.is_finite();
    if let [(layout, _, rows)] = &candidates[..]
        && layout.position + layout.velocity == 24
        && !rows.iter().all(is_finite)
    {
        return Ok(*layout);
    }
    candidates.retain(|(_, is_plausible, _)| *is_plausible);
    match &candidates[..] {
        [] => bail!(
            "the file's size fits the {total} particles of its tipsy header with {layout_names}, but its values make \
             no sense that way; the header's counts may be wrong"
        ),
        [(layout, _, rows), others @ ..] if others.iter().all(|(.., other)| other == rows) => Ok(*layout),
        _ => {
            bail!(
                "the file can be read as tipsy with {layout_names}, and its values do not tell which; save both in \
                 one precision"
            )
        }
    }
}
