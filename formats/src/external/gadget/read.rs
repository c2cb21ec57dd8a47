//! Reads one Gadget binary file.

use std::iter::repeat_n;

use anyhow::{Result, bail, ensure};

use super::header::Header;
use super::records::{Block, Framing};
use crate::external::binary::Endianness;
use crate::external::plausibility::{
    MAX_IMPLAUSIBLE_FRACTION, MAX_SAMPLE_SIZE, MIN_SAMPLE_SIZE, are_pairs_of_singles, compute_implausible_fraction,
};
use crate::external::source::Source;
use crate::external::{self, CheckCount, ExternalFile, Format, Row, ThermalQuantity, part_type};

/// The framing of a file that begins with `start`, if it is a Gadget binary.
pub fn find_framing(start: &[u8]) -> Option<Framing> {
    Framing::find(start, Header::is_known_size)
}

pub fn read(source: &mut Source, framing: Framing, check_count: CheckCount) -> Result<ExternalFile> {
    const MAX_HEADER_SIZE: u64 = 4096;
    let (order, mut unread) = (framing.order, framing.read_blocks(source)?);
    let first = unread.remove(0);
    let header = Header::parse(&source.read_bytes(first.offset, first.size.min(MAX_HEADER_SIZE) as usize)?, order)?;
    let count = header.counts.iter().copied().fold(0, u64::saturating_add);
    let remaining_size = source.size - first.offset - first.size;
    ensure!(
        count <= remaining_size / 12,
        "the file is cut short: the Gadget header claims {count} particles, but only {remaining_size} bytes follow it"
    );
    check_count(count)?;
    ensure!(
        count > 0 || unread.is_empty(),
        "the header counts no particles, but blocks with {remaining_size} bytes follow it"
    );

    if let [second, third, ..] = &unread[..]
        && !framing.is_named
    {
        ensure!(
            infer_width(second, 3 * count).is_some()
                || infer_width(third, 3 * count).is_none()
                || second.size > MAX_HEADER_SIZE,
            "the file is a Gadget binary with a second header block, of {} bytes, as GEAR writes it; such codes order \
             their \
             particle types differently. Have the code write HDF5, or load the file with yt's header_spec and save its \
             particles as a text table",
            second.size
        );
    }

    let mut file =
        ExternalFile { format: Format::Gadget, time: header.time, cosmology: header.cosmology, ..<_>::default() };
    file.record_file_set(header.file_count, count, header.total_count);
    file.rows.reserve_exact(count as usize);
    for (part_type, (count, mass)) in (0..).zip(header.counts.iter().zip(&header.masses)) {
        file.rows.extend(repeat_n(Row { part_type, mass: *mass, ..Row::default() }, *count as usize));
    }
    let mut blocks = Blocks { source, order, unread };
    if !framing.is_named {
        blocks.name_by_position(&file.rows)?;
    }
    blocks.check_precision(count)?;
    blocks.read_particles(&mut file, &header, framing.is_named)?;
    // The limit keeps the message short for a corrupt file.
    for Block { name, .. } in blocks.unread.into_iter().take(100) {
        external::push_unique(&mut file.unread, if name.is_empty() { "unnamed blocks".into() } else { name });
    }
    Ok(file)
}

/// The blocks that have not been read yet.
struct Blocks<'a, 'b> {
    source: &'a mut Source<'b>,
    order: Endianness,
    unread: Vec<Block>,
}

/// The size in bytes of one value, if `block` holds `value_count` values of 4 or 8 bytes.
fn infer_width(block: &Block, value_count: u64) -> Option<usize> {
    [4, 8].into_iter().find(|width| *width as u64 * value_count == block.size)
}

fn require_block(name: &str, is_present: bool) -> Result<()> {
    ensure!(is_present, "the file is cut short or incomplete: the {name} block is missing");
    Ok(())
}

fn is_gas(row: &Row) -> bool {
    row.part_type == part_type::GAS
}

impl Blocks<'_, '_> {
    /// Names the blocks of format 1 by their order, and by their sizes where codes insert extra blocks.
    fn name_by_position(&mut self, rows: &[Row]) -> Result<()> {
        let [count, gas_count, mass_block_count] = [|_: &Row| true, is_gas, |row: &Row| row.mass == 0.0]
            .map(|is_counted| rows.iter().filter(|row| is_counted(row)).count() as u64);
        let mut names = ["POS", "VEL", "ID", "MASS", "U"].into_iter().peekable();
        for index in 0..self.unread.len() {
            let has_value_count = |value_count| infer_width(&self.unread[index], value_count).is_some();
            let (fits_vectors, fits_all, fits_gas) =
                (has_value_count(3 * count), has_value_count(count), has_value_count(gas_count));
            if names.peek() == Some(&"MASS") && mass_block_count == 0 {
                names.next();
                if fits_all && self.repeats_masses(index, rows)? {
                    continue;
                }
            }
            let is_extra = match names.peek() {
                // Gadget-4 puts the accelerations here.
                Some(&"ID") => fits_vectors,
                // Initial conditions may lack the energies, and continue with potentials or accelerations.
                Some(&"U") => gas_count == 0 || (!fits_gas && (fits_all || fits_vectors)),
                _ => false,
            };
            if !is_extra {
                self.unread[index].name = names.next().unwrap_or_default().into();
            } else if names.peek() == Some(&"U") {
                break;
            }
        }
        Ok(())
    }

    /// Whether the block at `index` repeats the header's masses. Some writers add one, which must not be read as
    /// energies.
    fn repeats_masses(&mut self, index: usize, rows: &[Row]) -> Result<bool> {
        let values = self.read_sample(index, infer_width(&self.unread[index], rows.len() as u64).unwrap_or(4))?;
        // Only in a test problem, where both are 1, are the energies equal to the masses.
        let may_be_energies = rows.iter().all(|row| is_gas(row) && row.mass == 1.0);
        Ok(!may_be_energies && values.iter().zip(rows).all(|(value, row)| *value as f32 == row.mass as f32))
    }

    fn read_sample(&mut self, index: usize, width: usize) -> Result<Vec<f64>> {
        let Block { offset, size, .. } = self.unread[index];
        let bytes = self.source.read_bytes(offset, size.min(3 * MAX_SAMPLE_SIZE * width as u64) as usize)?;
        Ok(bytes.chunks_exact(width).map(|bytes| self.order.decode_float(bytes)).collect())
    }

    /// Rejects a `count` that is wrong by a factor of two, and so matches the block sizes in the other precision.
    fn check_precision(&mut self, count: u64) -> Result<()> {
        let Some(index) = self.unread.iter().position(|block| block.name == "POS") else { return Ok(()) };
        let (singles, doubles) = (self.read_sample(index, 4)?, self.read_sample(index, 8)?);
        let are_halves_of_doubles = doubles.len() >= MIN_SAMPLE_SIZE
            && compute_implausible_fraction(&singles) > MAX_IMPLAUSIBLE_FRACTION
            && compute_implausible_fraction(&doubles) == 0.0;
        let (claimed_precision, true_count, precision) = match infer_width(&self.unread[index], 3 * count) {
            Some(8) if are_pairs_of_singles(&doubles) => ("double", 2 * count, "single"),
            Some(4) if are_halves_of_doubles && count.is_multiple_of(2) => ("single", count / 2, "double"),
            _ => return Ok(()),
        };
        bail!(
            "the header claims {count} particles, which the POS block holds in {claimed_precision} precision, but its \
             values are those of {true_count} particles in {precision} precision"
        )
    }

    fn read_particles(&mut self, file: &mut ExternalFile, header: &Header, is_named: bool) -> Result<()> {
        let (order, rows, include_all) = (self.order, &mut file.rows[..], |_: &Row| true);
        let has_positions =
            self.read_block("POS", 3, rows, include_all, |row, bytes| row.position = order.decode_vector(bytes))?;
        require_block("POS", has_positions)?;
        file.has_velocities =
            self.read_block("VEL", 3, rows, include_all, |row, bytes| row.velocity = order.decode_vector(bytes))?;
        require_block("VEL", file.has_velocities || is_named)?;
        let has_ids =
            self.read_block("ID", 1, rows, include_all, |row, bytes| row.id = Some(order.decode_uint(bytes)))?;
        require_block("ID", has_ids || is_named)?;
        let is_in_mass_block = |row: &Row| header.masses[usize::from(row.part_type)] == 0.0;
        let has_masses =
            self.read_block("MASS", 1, rows, is_in_mass_block, |row, bytes| row.mass = order.decode_float(bytes))?;
        require_block("MASS", has_masses)?;
        let has_energies =
            self.read_block("U", 1, rows, is_gas, |row, bytes| row.thermal_state = order.decode_float(bytes))?;
        if has_energies && rows.iter().any(is_gas) {
            file.thermal_quantity =
                Some(if header.has_entropy { ThermalQuantity::Entropy } else { ThermalQuantity::Energy });
        }

        // Codes differ in the content of AGE and Z, so a block of another size stays unread.
        let is_star = |row: &Row| row.part_type == part_type::STARS;
        _ = self.read_block("AGE", 1, rows, is_star, |row, bytes| {
            row.age = external::compute_age(header.time, order.decode_float(bytes))
        });
        let has_metals = |row: &Row| is_gas(row) || is_star(row);
        _ = self.read_block("Z", 1, rows, has_metals, |row, bytes| row.metallicity = order.decode_float(bytes));
        Ok(())
    }

    /// Reads the block `name`, with `value_count` values for each row that `is_in_block`. Returns false if such rows
    /// exist and the block is missing.
    fn read_block(
        &mut self,
        name: &str,
        value_count: usize,
        rows: &mut [Row],
        is_in_block: impl Fn(&Row) -> bool,
        set_field: impl Fn(&mut Row, &[u8]),
    ) -> Result<bool> {
        let count = rows.iter().filter(|row| is_in_block(row)).count() as u64;
        let Some(index) = self.unread.iter().position(|block| block.name == name).filter(|_| count > 0) else {
            return Ok(count == 0);
        };
        let block = &self.unread[index];
        let Some(width) = infer_width(block, value_count as u64 * count) else {
            bail!(
                "the header claims {count} particles for the {name} block, which take {} bytes or twice that, but the \
                 block has {}",
                4 * value_count as u64 * count,
                block.size
            );
        };
        let mut block_rows = rows.iter_mut().filter(|row| is_in_block(row));
        self.source.for_each_item(block.offset, count, value_count * width, |bytes| {
            _ = block_rows.next().map(|row| set_field(row, bytes))
        })?;
        self.unread.remove(index);
        Ok(true)
    }
}
