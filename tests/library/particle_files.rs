//! Reading and writing particles.

use std::fs;

use tempfile::tempdir;
use trifid::units::{KM_PER_S, MSUN, PC};
use trifid::{ErrorKind, ImportOptions, Snapshot, Vec3};

use crate::support::create_message_log;

#[test]
fn a_table_is_imported_in_its_units_and_written_in_each_format() {
    let temp_directory = tempdir().unwrap();
    let table = temp_directory.path().join("stars.txt");
    fs::write(&table, "2 500 0 0 0 4 0\n2 -500 0 0 0 -4 0\n").unwrap();
    let ((messages, log), mut options) = (create_message_log(), ImportOptions::default());
    (options.columns, options.messages) = (Some("m,x,y,z,vx,vy,vz".into()), messages);
    assert!(Snapshot::import(&table, &options).unwrap_err().to_string().contains("needs its units"));

    options.units = Some("pc,Msun,km/s".into());
    let stars = Snapshot::import(&table, &options).unwrap();
    assert!(log.lock().unwrap().iter().any(|message| message.contains("took 2 particles")));
    let assert_is_the_pair = |snapshot: &Snapshot| {
        let body = snapshot.particles.stars.iter().next().unwrap().body;
        // Gadget's files have single precision.
        let is_near = |actual: Vec3, expected: Vec3| (actual - expected).length() < 1e-7 * expected.length();
        assert!(snapshot.particles.len() == 2 && (body.mass / (2.0 * MSUN) - 1.0).abs() < 1e-7);
        assert!(is_near(body.position, Vec3::new(500.0 * PC, 0.0, 0.0)));
        assert!(is_near(body.velocity, Vec3::new(0.0, 4.0 * KM_PER_S, 0.0)));
    };
    assert_is_the_pair(&stars);

    (options.units, options.columns) = (Some("kpc,1e10 Msun,km/s".into()), None);
    for path in ["out.csv", "out.gadget"].map(|name| temp_directory.path().join(name)) {
        stars.write(&path).unwrap();
        assert_is_the_pair(&Snapshot::import(&path, &options).unwrap());
    }
    stars.write(temp_directory.path().join("out.hdf5")).unwrap();
    assert_eq!(Snapshot::read(temp_directory.path().join("out.hdf5")).unwrap().particles, stars.particles);
    assert_eq!(stars.write(temp_directory.path().join("out.png")).unwrap_err().kind(), ErrorKind::BadInput);
}
