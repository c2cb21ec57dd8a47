//! The checksum of HDF5's metadata: `hashlittle` of Bob Jenkins' lookup3.c, with the seed 0.

const BLOCK_SIZE: usize = 12;

/// The checksum of `bytes`.
pub(super) fn compute_checksum(bytes: &[u8]) -> u32 {
    let mut state = [0xdead_beef_u32.wrapping_add(bytes.len() as u32); 3];
    let mut blocks = bytes.chunks(BLOCK_SIZE).peekable();
    while let Some(block) = blocks.next() {
        for (index, byte) in block.iter().enumerate() {
            state[index / 4] = state[index / 4].wrapping_add(u32::from(*byte) << (8 * (index % 4)));
        }
        if blocks.peek().is_some() { mix_state(&mut state) } else { finalise_state(&mut state) }
    }
    state[2]
}

/// The macro `mix` of lookup3.c.
fn mix_state(state: &mut [u32; 3]) {
    for (round, rotation) in [4, 6, 8, 16, 19, 4].into_iter().enumerate() {
        let [a, b, c] = [0, 1, 2].map(|offset| (round + offset) % 3);
        state[a] = state[a].wrapping_sub(state[c]) ^ state[c].rotate_left(rotation);
        state[c] = state[c].wrapping_add(state[b]);
    }
}

/// The macro `final` of lookup3.c.
fn finalise_state(state: &mut [u32; 3]) {
    for (round, rotation) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
        let (source, target) = (state[(round + 1) % 3], (round + 2) % 3);
        state[target] = (state[target] ^ source).wrapping_sub(source.rotate_left(rotation));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn checksums_match_the_reference_values() {
        assert_eq!(compute_checksum(b""), 0xdead_beef);
        assert_eq!(compute_checksum(b"Four score and seven years ago"), 0x1777_0551);
    }
}
