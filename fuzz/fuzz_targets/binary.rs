//! Gadget binaries, tipsy files and NEMO snapshots.

#![no_main]

use std::io::Cursor;

use trifid_formats::{external, particle_file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if particle_file::is_binary(bytes)
        && let Ok(file) = external::read(&mut Cursor::new(bytes), None, &|_| Ok(()))
    {
        assert!(file.rows.iter().all(|row| row.mass >= 0.0 && row.position.is_finite()));
        file.find_cosmological_evidence();
    }
});
