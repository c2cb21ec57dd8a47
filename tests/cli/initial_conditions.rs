//! `trifid convert --for CODE`, and the export of a static halo to other codes' formats.

use predicates::prelude::*;
use predicates::str::contains;

use crate::sandbox::{Sandbox, assert_close};

const SNAPSHOT: &str = "a/snapshot_0001.hdf5";
const SMALL_GALAXY: &str = "milky-way-small --set galaxy.disk_particles=400 --set galaxy.bulge_particles=100 \
    --set galaxy.gas_particles=200 --set halo.particles=300";
const QUIET: &str = "--set output.report=false --threads 1";

fn run_galaxy(arguments: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run_ok(&format!("run {arguments} {QUIET} --until 1Myr --out a"));
    sandbox
}

fn count_by_type(sandbox: &Sandbox, file: &str) -> [u64; 6] {
    let mut counts = [0; 6];
    for entry in sandbox.query_info(file)["types"].as_array().unwrap() {
        counts[entry["type"].as_u64().unwrap() as usize] = entry["particles"].as_u64().unwrap();
    }
    counts
}

#[test]
fn each_code_gets_the_attributes_that_its_reader_requires() {
    // From read_header_attributes_in_hdf5 of Arepo and GIZMO, Gadget-4's read_header_fields and SWIFT's read_ic_single.
    const VECTORS: [&str; 4] = ["NumPart_ThisFile", "NumPart_Total", "NumPart_Total_HighWord", "MassTable"];
    const GADGET_SCALARS: &str = "Time Redshift BoxSize NumFilesPerSnapshot Omega0 OmegaLambda HubbleParam Flag_Sfr \
        Flag_Cooling Flag_StellarAge Flag_Metals Flag_Feedback Flag_DoublePrecision";
    let sandbox = run_galaxy(SMALL_GALAXY);
    for code in ["gadget4", "arepo", "gizmo", "swift"] {
        sandbox.run_ok(&format!("convert {SNAPSHOT} ic.hdf5 --for {code}"));
        let file = hdf5_pure::File::open(sandbox.path("ic.hdf5")).unwrap();
        // The superblock's version follows the signature, and HDF5 1.8 opens none above 2.
        assert!(sandbox.read("ic.hdf5")[8] <= 2);
        let header = file.group("Header").unwrap().attrs().unwrap();
        assert_eq!(
            VECTORS.map(|name| header[name]
                .to_f64s()
                .map(|values| values.len())
                .or(header[name].to_u64s().map(|values| values.len()))),
            [Some(6); 4]
        );
        if code == "swift" {
            assert_eq!(header["Flag_Entropy_ICs"].to_u64s().unwrap()[0], 0);
            assert_eq!(file.group("Units").unwrap().attrs().unwrap().len(), 5);
            let (box_size, bounds) =
                (header["BoxSize"].to_f64s().unwrap()[0], &sandbox.query_info("ic.hdf5")["bounds"]);
            for coordinate in (0..6).map(|index| bounds[index / 3][index % 3].as_f64().unwrap()) {
                assert!((0.25..=0.75).contains(&(coordinate / box_size)), "{coordinate} of {box_size}");
            }
        } else {
            for name in GADGET_SCALARS.split(' ') {
                assert!(matches!(header[name], hdf5_pure::AttrValue::F64(_) | hdf5_pure::AttrValue::I32(_)), "{name}");
            }
            assert_eq!(header["Flag_DoublePrecision"].as_i64(), Some(0));
        }
    }
}

#[test]
fn clouds_become_gas_and_stars_keep_their_ages() {
    let sandbox = run_galaxy(SMALL_GALAXY);
    let [gas, _, _, _, stars, clouds] = count_by_type(&sandbox, SNAPSHOT);
    let sum_masses =
        |file, part_type| sandbox.read_dataset(file, &format!("PartType{part_type}/Masses")).iter().sum::<f64>();
    let time = sandbox.query_info(SNAPSHOT)["time"].as_f64().unwrap();
    let formation_times = Vec::from_iter(
        sandbox.read_dataset(SNAPSHOT, "PartType4/FormationTime").iter().map(|formation_time| formation_time - time),
    );
    for code in ["gadget4", "swift"] {
        sandbox
            .run_trifid(&format!("convert {SNAPSHOT} ic.hdf5 --for {code}"))
            .success()
            .stderr(contains("warning").not());
        assert_eq!(count_by_type(&sandbox, "ic.hdf5"), [gas + clouds, 300, 0, 0, stars, 0]);
        // Only the order of the sum differs.
        assert_close(sum_masses("ic.hdf5", 0), sum_masses(SNAPSHOT, 0) + sum_masses(SNAPSHOT, 5), 1e-13);
        assert!(sandbox.read_dataset("ic.hdf5", "PartType0/SmoothingLength").iter().all(|length| *length > 0.0));
        assert_eq!(sandbox.read_dataset("ic.hdf5", "PartType4/StellarFormationTime"), formation_times);

        let messages = contains("with their own ages").and(contains("not unique").not());
        sandbox.run_trifid("convert ic.hdf5 back.hdf5").success().stderr(messages);
        // The units go through centimetres and seconds, which rounds them.
        assert_close(sandbox.read_dataset("back.hdf5", "PartType4/FormationTime")[0], formation_times[0], 1e-13);
    }
}

#[test]
fn a_static_halo_is_written_as_the_live_halo_of_the_same_galaxy() {
    let custom = "custom-galaxy --set disk.particles=400 --set halo.particles=300";
    for galaxy in [SMALL_GALAXY, custom] {
        let sandbox = run_galaxy(&format!("{galaxy} --set halo.kind=static --set halo.particles=4000"));
        sandbox.run_ok(&format!(
            "run {galaxy} --set halo.kind=live --set halo.particles=4000 {QUIET} --until 0Myr --out b"
        ));
        sandbox.run_ok(&format!("convert {SNAPSHOT} ic.hdf5 --for gizmo"));
        let summarise = |file| {
            let [mass, radius, speed] = [("Masses", 1), ("Coordinates", 3), ("Velocities", 3)].map(|(name, width)| {
                let values = sandbox.read_dataset(file, &format!("PartType1/{name}"));
                let norms = values.chunks(width).map(|row| row.iter().map(|x| x * x).sum::<f64>().sqrt());
                norms.sum::<f64>()
            });
            [mass, radius, speed]
        };
        let (actual, expected) = (summarise("ic.hdf5"), summarise("b/snapshot_0000.hdf5"));
        assert_close(actual[0], expected[0], 1e-12);
        // Two samples of 1,000 independent tetrahedra, whose radii scatter by about their mean, differ by 4%.
        assert_close(actual[1], expected[1], 0.12);
        // The particles' speeds scatter by half their mean.
        assert_close(actual[2], expected[2], 0.07);
    }
}

#[test]
fn no_format_omits_a_static_halo_silently() {
    let sandbox = run_galaxy(SMALL_GALAXY);
    for (arguments, expected_count, message) in [
        ("a.gadget", 300, "wrote its static halo as 300 particles"),
        ("b.gadget --halo-particles 0", 0, "omitted its static halo"),
        ("a.csv", 0, "--halo-particles N or --for CODE"),
        ("b.csv --halo-particles 40", 40, "as 40 particles"),
        ("a.hdf5", 0, "--halo-particles N or --for CODE"),
        ("b.hdf5 --halo-particles 40", 40, "as 40 particles"),
    ] {
        sandbox.run_trifid(&format!("convert {SNAPSHOT} {arguments}")).success().stderr(contains(message));
        assert_eq!(count_by_type(&sandbox, arguments.split(' ').next().unwrap())[1], expected_count, "{arguments}");
    }
    // The halo of b.hdf5 is live now, so that a run does not count it twice.
    for file in ["b.hdf5", "a.csv"] {
        sandbox
            .run_trifid(&format!("convert {file} c.csv --halo-particles 40"))
            .code(2)
            .stderr(contains("no static halo"));
    }
}

#[test]
fn a_halo_made_for_other_baryons_gets_a_warning() {
    let sandbox = run_galaxy("plummer --set plummer.particles=100 --set plummer.mass=1e8Msun --set halo.kind=static");
    let line = format!("convert {SNAPSHOT} ic.hdf5 --for swift --halo-particles 100");
    sandbox.run_trifid(&line).success().stderr(contains("warning: that halo is in equilibrium with"));
}

#[test]
fn ids_outside_other_codes_range_are_replaced() {
    let sandbox = Sandbox::new();
    for id in [0, 1_u64 << 32] {
        sandbox.write("pair.csv", format!("id,m,x,y,z,vx,vy,vz\n{id},1,1,0,0,0,0,0\n7,1,2,0,0,0,0,0\n"));
        sandbox.run_ok("convert pair.csv ic.hdf5 --for arepo --units kpc,Msun,km/s");
        assert_eq!(sandbox.read_sorted_ids("ic.hdf5", "PartType4"), [1, 2]);
    }
}

#[test]
fn impossible_requests_name_their_cause() {
    let sandbox = Sandbox::new();
    sandbox.run_ok(&format!("run sod --set sod.resolution=8 {QUIET} --until 0Myr --out a"));
    for (arguments, expected) in [
        ("ic.hdf5 --for swift", "is a periodic box"),
        ("ic.csv --for swift", "--for writes HDF5"),
        ("ic.h5 --for arepo", "appends .hdf5"),
    ] {
        sandbox.run_trifid(&format!("convert a/snapshot_0000.hdf5 {arguments}")).code(2).stderr(contains(expected));
    }
    sandbox.write("still.csv", "m,x,y,z\n1,1,0,0\n");
    let line = "convert still.csv ic.hdf5 --for swift --units kpc,Msun,km/s";
    sandbox.run_trifid(line).code(2).stderr(contains("a run needs velocities"));
}
