//! Text tables, parameter files and study files.

#![no_main]

use trifid_formats::external::table;
use trifid_formats::{parameter_file, study_file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(file) = parameter_file::parse(bytes) {
        assert_eq!(parameter_file::parse(file.to_compact_toml().as_bytes()).unwrap().parameters, file.parameters);
    }
    _ = study_file::parse(bytes);
    for columns in [None, "m,x,y,z".parse().ok()] {
        for row in table::read(bytes, columns.as_ref(), &|_| Ok(())).iter().flat_map(|table| &table.rows) {
            assert!(row.mass >= 0.0);
        }
    }
});
