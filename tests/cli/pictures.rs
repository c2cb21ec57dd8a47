//! `trifid picture` and `trifid film`.

use std::io::Cursor;
use std::process::Command;

use predicates::str::contains;

use crate::sandbox::{BINARY, Sandbox, UNITS};

/// The number of columns, and the pixels.
fn read_png(sandbox: &Sandbox, name: &str) -> (usize, Vec<[u8; 3]>) {
    let mut reader = png::Decoder::new(Cursor::new(sandbox.read(name))).read_info().unwrap();
    let mut levels = vec![0; reader.output_buffer_size().unwrap()];
    let columns = reader.next_frame(&mut levels).unwrap().width as usize;
    (columns, levels.as_chunks().0.to_vec())
}

/// The mean column and row of the light.
fn compute_centre_of_light((columns, pixels): (usize, Vec<[u8; 3]>)) -> [f64; 2] {
    let compute_moment = |get_coordinate: &dyn Fn(usize) -> f64| -> f64 {
        pixels.iter().enumerate().map(|(index, pixel)| f64::from(pixel[1]) * get_coordinate(index)).sum()
    };
    [compute_moment(&|index| (index % columns) as f64 + 0.5), compute_moment(&|index| (index / columns) as f64 + 0.5)]
        .map(|sum| sum / compute_moment(&|_| 1.0))
}

#[test]
fn a_particle_appears_where_the_view_puts_it() {
    let sandbox = Sandbox::new();
    sandbox.write("few.csv", "part_type,m,x,y,z\n0,1e9,0,0,0\n2,1e11,2,3,1\n");
    sandbox.run_ok(&format!("convert few.csv few.hdf5 {UNITS}"));
    // The camera looks at the star, which has nearly all the mass, so the gas is at (-2, -3, -1) from it.
    for (view, up) in [("face-on", -3.0), ("edge-on", -1.0), ("60", -1.5 - 0.75_f64.sqrt())] {
        sandbox.run_ok(&format!(
            "picture few.hdf5 --out a.png --view {view} --size 200 --height 100 --width 20kpc --show gas"
        ));
        let [column, row] = compute_centre_of_light(read_png(&sandbox, "a.png"));
        assert!((column - 80.0).abs() < 0.5 && (row - (50.0 - 10.0 * up)).abs() < 0.5, "{view}: {column}, {row}");
    }
}

#[test]
fn a_galaxy_has_a_dust_lane_and_each_quantity_gives_a_distinct_image() {
    let sandbox = Sandbox::new();
    sandbox.run_ok(
        "run spiral --until 0.1Myr --out run --set output.report=false --set disk.particles=20000 \
         --set bulge.particles=3000 --set gas_disk.particles=3000",
    );
    let draw = |options: &str| {
        sandbox.run_ok(&format!("picture run --out a.png --view edge-on --size 200 --width 20kpc {options}"));
        read_png(&sandbox, "a.png").1
    };
    let sum_green =
        |pixels: &[[u8; 3]], row: usize| (70..130).map(|x| f64::from(pixels[200 * row + x][1])).sum::<f64>();
    let (dusty, clear) = (draw(""), draw("--no-dust"));
    assert!(sum_green(&dusty, 100) < 0.7 * sum_green(&dusty, 93) && sum_green(&clear, 100) > sum_green(&clear, 93));
    let mut images =
        Vec::from(["light", "gas", "temperature", "metals", "dark-matter"].map(|name| draw(&format!("--show {name}"))));
    assert!(images.iter().all(|pixels| sum_green(pixels, 100) > 600.0) && images[0] == dusty);
    images.sort();
    images.dedup();
    assert_eq!(images.len(), 5);
}

#[test]
fn a_wide_picture_contains_the_entire_galaxy() {
    let sandbox = Sandbox::new();
    sandbox.write("upright.csv", "m,x,y,z\n1e10,0,5,0\n1e10,0,-5,0\n");
    sandbox.run_ok(&format!("picture upright.csv {UNITS} --out a.png --size 200 --height 50"));
    let pixels = read_png(&sandbox, "a.png").1;
    assert!(pixels.chunks(200 * 25).all(|half| half.iter().any(|pixel| pixel[1] > 200)));
}

#[test]
fn the_exposure_follows_a_faint_galaxy_but_not_requested_false_colours() {
    let sandbox = Sandbox::new();
    let draw = |mass: f64, options: &str| {
        let rows = (0..400).map(|index| format!("1,{mass},{},{},0\n", index % 20, index / 20));
        sandbox.write("sheet.csv", format!("part_type,m,x,y,z\n{}", String::from_iter(rows)));
        sandbox.run_ok(&format!("picture sheet.csv {UNITS} --out a.png --size 32 {options}"));
        read_png(&sandbox, "a.png").1[16 * 32 + 16][2]
    };
    // The gain cancels the mass, but for the rounding to 256 levels.
    assert!(draw(1e4, "") > 30 && draw(1e4, "").abs_diff(draw(1.0, "")) <= 1);
    assert!(draw(1e4, "--exposure 3") > draw(1e4, "") && draw(1e9, "") > 200);
    assert_eq!(draw(1e4, "--show dark-matter"), 0);
}

/// Two stars that make a quarter of a turn, in five snapshots.
fn run_binary(sandbox: &Sandbox) {
    sandbox.write("binary.csv", BINARY);
    sandbox.run_ok(&format!(
        "run --from binary.csv {UNITS} --until 160Myr --set output.snapshot_interval=40Myr --set output.report=false --out run"
    ));
}

/// The frames must be the snapshots' pictures, but for the losses of the format.
fn assert_frames_match(sandbox: &Sandbox, frames: &[Vec<[u8; 3]>]) {
    assert_eq!(frames.len(), 5);
    let sum_squared_differences = |a: &[[u8; 3]], b: &[[u8; 3]]| -> u32 {
        a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2)).sum()
    };
    for (index, frame) in frames.iter().enumerate() {
        sandbox.run_ok(&format!("picture run/snapshot_000{index}.hdf5 --out a.png --size 72 --width 14kpc"));
        let picture = read_png(sandbox, "a.png").1;
        assert!(
            20 * sum_squared_differences(frame, &picture) < sum_squared_differences(&frames[(index + 1) % 5], &picture),
            "frame {index}"
        );
    }
}

#[test]
fn a_gif_holds_the_pictures_of_all_snapshots() {
    let sandbox = Sandbox::new();
    run_binary(&sandbox);
    sandbox
        .run_trifid("film run --out a.gif --size 72 --width 14kpc --fps 4")
        .success()
        .stderr(contains("40 Myr apart"));
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let frames = options.read_info(Cursor::new(sandbox.read("a.gif"))).unwrap().into_iter().map(|frame| {
        let frame = frame.unwrap();
        assert_eq!(frame.delay, 25);
        frame.buffer.chunks(4).map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect()
    });
    assert_frames_match(&sandbox, &Vec::from_iter(frames));
}

#[test]
#[ignore = "needs ffmpeg, as an independent player"]
fn an_mp4_plays_the_pictures_of_all_snapshots() {
    let sandbox = Sandbox::new();
    run_binary(&sandbox);
    sandbox.run_ok("film run --out a.mp4 --size 72 --width 14kpc");
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args(["-v", "warning", "-i"]).arg(sandbox.path("a.mp4")).args(["-f", "rawvideo", "-pix_fmt", "rgb24", "-"]);
    let decoded = ffmpeg.output().unwrap();
    assert_eq!(String::from_utf8_lossy(&decoded.stderr), "");
    assert_frames_match(&sandbox, &Vec::from_iter(decoded.stdout.as_chunks().0.chunks(72 * 72).map(Vec::from)));
}

#[test]
fn invalid_options_are_rejected_with_their_cause_and_nothing_is_written() {
    let sandbox = Sandbox::new();
    run_binary(&sandbox);
    let snapshot = sandbox.read("run/snapshot_0000.hdf5");
    for (line, expected_message) in [
        ("picture run --out run/snapshot_0000.hdf5", "must end in .png"),
        ("picture run --out a.png --view sideways", "face-on, edge-on or a number"),
        ("picture run --out a.png --view nan", "view: NaN"),
        ("picture run --out a.png --size 0", "size: 0"),
        ("picture run --out a.png --height 100000", "height: 100000"),
        ("picture run --out a.png --width -3kpc", "width: -3"),
        ("picture run --out a.png --width 3Myr", "--width"),
        ("picture run --out a.png --exposure 0", "exposure: 0"),
        ("picture run --out a.png --show dust", "dark-matter"),
        ("picture binary.csv --out a.png", "units"),
        ("picture missing.hdf5 --out a.png", "missing.hdf5"),
        ("film run --out a.avi", ".mp4 or .gif"),
        ("film run --out a.mp4 --size 75", "even"),
        ("film run --out a.mp4 --fps 0", "fps: 0"),
        ("film . --out a.mp4", "not a run directory"),
    ] {
        sandbox.run_trifid(line).code(2).stderr(contains(expected_message));
    }
    assert!(sandbox.list_files(".") == ["binary.csv", "run"] && sandbox.read("run/snapshot_0000.hdf5") == snapshot);
}
