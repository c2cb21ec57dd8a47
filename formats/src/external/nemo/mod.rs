//! The snapshots of NEMO and falcON. A file may hold many times, of which the last with positions is read.

mod items;

use anyhow::{Context, Result, bail, ensure};
pub use items::detect_endianness;
use items::{Item, read_item};

use super::binary::Endianness;
use super::source::Source;
use super::{CheckCount, ExternalFile, Format, Row, ThermalQuantity, part_type};

/// The upper bits of `CoordSystem` for Cartesian coordinates.
const CARTESIAN: u64 = 1;

const READ_TAGS: [&str; 7] = ["CoordSystem", "Mass", "PhaseSpace", "Position", "Velocity", "Key", "Uinternal"];

pub fn read(source: &mut Source, order: Endianness, check_count: CheckCount) -> Result<ExternalFile> {
    let (frame, frame_count) = find_last_frame(source, order)?;
    let mut reader = Reader { source, order };
    let Frame { parameters, particles, masses } = &frame;
    let system = reader.read_scalar(particles, "CoordSystem", "i", Endianness::decode_uint)?;
    if let Some(system) = system.filter(|system| system >> 16 != CARTESIAN) {
        bail!("the CoordSystem, {system:#o}, is not Cartesian; convert the file with NEMO first");
    }
    let positions = find_positions(particles).context("the NEMO snapshot has no positions")?;
    let count = positions.shape.first().copied().unwrap_or_default();
    let mut read_count = |tag| reader.read_scalar(parameters, tag, "i", Endianness::decode_uint);
    let [stated_count, sink_count, gas_count] = [read_count("Nobj")?, read_count("NSink")?, read_count("NGas")?];
    let (stated_count, sink_count, gas_count) =
        (stated_count.unwrap_or(count), sink_count.unwrap_or(0), gas_count.unwrap_or(0));
    ensure!(stated_count == count, "Nobj claims {stated_count} particles, but {} holds {count}", positions.tag);
    ensure!(
        sink_count + gas_count <= count,
        "NSink and NGas claim {} particles, but there are {count}",
        sink_count + gas_count
    );
    // The shape is checked before the rows are allocated, so that a corrupt count takes no memory.
    let has_phase_space = positions.tag == "PhaseSpace";
    check_array(positions, "fd", if has_phase_space { vec![count, 2, 3] } else { vec![count, 3] })?;
    check_count(count)?;

    let time = reader.read_scalar(parameters, "Time", "fd", Endianness::decode_float)?.unwrap_or_default();
    let mut file =
        ExternalFile { format: Format::Nemo, time, has_velocities: has_phase_space, ..ExternalFile::default() };
    // falcON lists its sinks first, and then its gas. NEMO has no other types.
    file.rows.reserve_exact(count as usize);
    for (part_type, end) in
        [(part_type::OTHER, sink_count), (part_type::GAS, sink_count + gas_count), (part_type::DISK, count)]
    {
        file.rows.resize(end as usize, Row { part_type, ..Row::default() });
    }
    let rows = &mut file.rows[..];
    if has_phase_space {
        reader.read_array(positions, "fd", &[2, 3], rows, |row, bytes| {
            let (position, velocity) = bytes.split_at(bytes.len() / 2);
            (row.position, row.velocity) = (order.decode_vector(position), order.decode_vector(velocity));
        })?;
    } else {
        reader.read_array(positions, "fd", &[3], rows, |row, bytes| row.position = order.decode_vector(bytes))?;
    }
    if let Some(velocities) = particles.find_child("Velocity") {
        reader.read_array(velocities, "fd", &[3], rows, |row, bytes| row.velocity = order.decode_vector(bytes))?;
        file.has_velocities = true;
    }
    let masses = masses.as_ref().context("the file is a NEMO snapshot without masses; add them with snapmass")?;
    reader.read_array(masses, "fd", &[], rows, |row, bytes| row.mass = order.decode_float(bytes))?;
    if let Some(keys) = particles.find_child("Key") {
        let parse_id = |bytes: &[u8]| Some(order.decode_uint(bytes)).filter(|id| id >> (8 * bytes.len() - 1) == 0);
        reader.read_array(keys, "sil", &[], rows, |row, bytes| row.id = parse_id(bytes))?;
    }
    if let Some(energies) = particles.find_child("Uinternal").filter(|_| gas_count > 0) {
        // falcON's sinks have the fields of its gas too.
        reader.read_array(energies, "fd", &[], &mut rows[..(sink_count + gas_count) as usize], |row, bytes| {
            row.thermal_state = if row.part_type == part_type::GAS { order.decode_float(bytes) } else { 0.0 };
        })?;
        file.thermal_quantity = Some(ThermalQuantity::Energy);
    }
    let is_read = |tag: &String| READ_TAGS.contains(&tag.as_str()) && (tag != "Uinternal" || gas_count > 0);
    file.unread = particles.children.iter().map(|item| item.tag.clone()).filter(|tag| !is_read(tag)).collect();
    if frame_count > 1 {
        let message = format!("read the last of its {frame_count} snapshots, at time {time}; snaptrim selects another");
        file.log_messages.push(message);
    }
    Ok(file)
}

/// The snapshot at one time.
struct Frame {
    parameters: Item,
    particles: Item,
    /// Integrators write the masses only in their first snapshot.
    masses: Option<Item>,
}

fn find_positions(particles: &Item) -> Option<&Item> {
    particles.find_child("PhaseSpace").or_else(|| particles.find_child("Position"))
}

/// The last frame that has positions, and the number of such frames.
fn find_last_frame(source: &mut Source, order: Endianness) -> Result<(Frame, u64)> {
    let (mut offset, mut frame_count, mut last_frame, mut masses) = (0, 0, None, None);
    let mut last_tag = String::new();
    while offset < source.size {
        let item = read_item(source, order, &mut offset, 0)?;
        if let Some(particles) = item.find_child("Particles").filter(|_| item.tag == "SnapShot") {
            masses = particles.find_child("Mass").cloned().or(masses);
            if find_positions(particles).is_some() {
                let parameters = item.find_child("Parameters").cloned().unwrap_or_default();
                last_frame = Some(Frame { parameters, particles: particles.clone(), masses: masses.clone() });
                frame_count += 1;
            }
        }
        last_tag = item.tag;
    }
    let describe_error =
        || format!("the file is a NEMO file, but has no SnapShot with positions; its last item is {last_tag}");
    Ok((last_frame.with_context(describe_error)?, frame_count))
}

/// `type_codes` are NEMO's letters for the accepted types.
fn check_array(item: &Item, type_codes: &str, expected_shape: Vec<u64>) -> Result<()> {
    let (Item { tag, shape, .. }, type_code) = (item, char::from(item.type_code));
    ensure!(
        type_codes.contains(type_code),
        "the NEMO item {tag} has the type `{type_code}`; expected one of `{type_codes}`"
    );
    ensure!(*shape == expected_shape, "the NEMO item {tag} has the shape {shape:?}; expected {expected_shape:?}");
    Ok(())
}

struct Reader<'a, 'b> {
    source: &'a mut Source<'b>,
    order: Endianness,
}

impl Reader<'_, '_> {
    fn read_scalar<T>(
        &mut self,
        set: &Item,
        tag: &str,
        type_codes: &str,
        decode: fn(Endianness, &[u8]) -> T,
    ) -> Result<Option<T>> {
        let Some(item) = set.find_child(tag) else { return Ok(None) };
        check_array(item, type_codes, Vec::new())?;
        Ok(Some(decode(self.order, &self.source.read_bytes(item.offset, item.width)?)))
    }

    /// Reads an array that has an element of the shape `row_shape` for each of `rows`.
    fn read_array(
        &mut self,
        item: &Item,
        type_codes: &str,
        row_shape: &[u64],
        rows: &mut [Row],
        set: impl Fn(&mut Row, &[u8]),
    ) -> Result<()> {
        let (count, row_size) = (rows.len() as u64, item.width * row_shape.iter().product::<u64>() as usize);
        check_array(item, type_codes, [&[count], row_shape].concat())?;
        let mut rows = rows.iter_mut();
        self.source.for_each_item(item.offset, count, row_size, |bytes| _ = rows.next().map(|row| set(row, bytes)))
    }
}
