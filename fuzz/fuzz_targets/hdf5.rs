//! Other codes' HDF5, snapshots and checkpoints.

#![no_main]

use trifid_formats::{checkpoint, particle_file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if particle_file::is_binary(bytes) {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        // The program's limit depends on the machine's memory; this one is fixed.
        _ = particle_file::read(file.path(), None, |count, _| {
            anyhow::ensure!(count <= 100_000);
            Ok(())
        });
        // Without a valid checksum, the rest of the reader would never run.
        let mut checkpoint_bytes = Vec::new();
        _ = checkpoint::write_with_trailer(&mut checkpoint_bytes, |file| Ok(file.write_all(bytes)?));
        _ = checkpoint::decode(checkpoint_bytes);
    }
});
