//! The sequence parameter set (SPS) of a film. The encoder's SPS declares no colour space, and its level ignores the
//! rates.

use anyhow::Result;
use rusty_h264_common::{BitReader, BitWriter, NalUnit, NalUnitType};
use rusty_h264_encoder::Sps;

/// From table A-1 of ITU-T H.264: the level times ten, macroblocks per second, macroblocks per frame, and kbit/s.
const LEVELS: [(u8, u32, u32, u32); 12] = [
    (30, 40_500, 1620, 10_000),
    (31, 108_000, 3600, 14_000),
    (32, 216_000, 5120, 20_000),
    (40, 245_760, 8192, 20_000),
    (41, 245_760, 8192, 50_000),
    (42, 522_240, 8704, 50_000),
    (50, 589_824, 22_080, 135_000),
    (51, 983_040, 36_864, 240_000),
    (52, 2_073_600, 36_864, 240_000),
    (60, 4_177_920, 139_264, 240_000),
    (61, 8_355_840, 139_264, 480_000),
    (62, 16_711_680, 139_264, 800_000),
];

// Code points of ITU-T H.273.
const PRIMARIES_BT_709: u32 = 1;
const TRANSFER_SRGB: u32 = 13;
const MATRIX_BT_709: u32 = 1;

/// The lowest level from 3 on that allows `size` in pixels, `frame_rate` and the peak `bit_rate`, or else the highest.
pub fn choose_level(size: [usize; 2], frame_rate: f64, bit_rate: f64) -> u8 {
    let [columns, rows] = size.map(|pixels| pixels.div_ceil(16) as f64);
    let is_sufficient = |&(_, max_block_rate, max_block_count, max_kilobit_rate): &(u8, u32, u32, u32)| {
        columns * rows <= f64::from(max_block_count)
            && columns.max(rows).powi(2) <= 8.0 * f64::from(max_block_count)
            && columns * rows * frame_rate <= f64::from(max_block_rate)
            && bit_rate <= 1e3 * f64::from(max_kilobit_rate)
    };
    LEVELS.into_iter().find(is_sufficient).unwrap_or(LEVELS[LEVELS.len() - 1]).0
}

/// `sps` with video usability information (VUI) that declares the colour space, as in annex E.
pub fn encode_with_colour_space(sps: &Sps) -> Result<NalUnit> {
    let original = sps.to_nal().rbsp;
    // The original ends with an unset VUI flag, a stop bit and padding.
    let padding = original.last().map_or(0, |byte| byte.trailing_zeros() as usize);
    let (mut reader, mut writer) = (BitReader::new(&original), BitWriter::new());
    for _ in 0..8 * original.len() - padding - 2 {
        writer.write_bit(reader.read_bit()?);
    }
    writer.write_bit(true); // vui_parameters_present_flag
    writer.write_bits(0, 2); // No aspect ratio and no overscan information.
    writer.write_bit(true); // video_signal_type_present_flag
    writer.write_bits(5, 3); // video_format: unspecified
    writer.write_bit(false); // video_full_range_flag
    writer.write_bit(true); // colour_description_present_flag
    [PRIMARIES_BT_709, TRANSFER_SRGB, MATRIX_BT_709].into_iter().for_each(|code| writer.write_bits(code, 8));
    writer.write_bit(true); // chroma_loc_info_present_flag
    [1, 1].into_iter().for_each(|location| writer.write_ue(location)); // The centre of four luma samples, in both fields.
    writer.write_bits(0, 5); // No timing, buffer models, picture structure or bitstream restrictions.
    writer.rbsp_trailing_bits();
    Ok(NalUnit::new(3, NalUnitType::Sps, writer.into_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_level_covers_the_frame_size_the_frame_rate_and_the_bit_rate() {
        for (size, frame_rate, bit_rate, expected) in [
            ([640, 480], 25.0, 1e6, 30),
            ([1920, 1080], 25.0, 1e6, 40),
            ([1920, 1080], 25.0, 30e6, 41),
            ([1920, 1080], 50.0, 1e6, 42),
            ([4096, 64], 2.0, 1e6, 40),
            ([3072, 3072], 25.0, 1e6, 51),
            ([3200, 3200], 2.0, 1e6, 60),
            ([4096, 4096], 50.0, 1e9, 62),
        ] {
            assert_eq!(choose_level(size, frame_rate, bit_rate), expected, "{size:?} at {frame_rate}");
        }
    }
}
