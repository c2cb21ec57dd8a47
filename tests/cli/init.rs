//! `trifid init`.

use crate::sandbox::Sandbox;

#[test]
fn every_listed_scenario_prints_a_parameter_file() {
    let sandbox = Sandbox::new();
    let list = sandbox.run_ok("init");
    let names: Vec<_> = list.lines().map(|line| line.split_whitespace().next().unwrap()).collect();
    for expected in "milky-way milky-way-small milky-way-stars milky-way-live-halo plummer evrard sedov".split(' ') {
        assert!(names.contains(&expected), "{expected} is not in {names:?}");
    }
    for name in names {
        let file: toml::Table = sandbox.run_ok(&format!("init {name}")).parse().unwrap();
        assert_eq!(file["format_version"].as_integer(), Some(2));
        assert_eq!(file["base"].as_str(), Some(name));
        assert!(file["gravity"]["softening"].is_str());
    }
}

#[test]
fn the_printed_file_gives_the_run_of_its_scenario() {
    let sandbox = Sandbox::new();
    // As Windows PowerShell saves redirected output.
    let text = format!("\u{feff}{}", sandbox.run_ok("init plummer").replace('\n', "\r\n"));
    sandbox.write("mine.toml", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    sandbox.run_ok("run mine.toml --until 0Myr --out file");
    sandbox.run_ok("run plummer --until 0Myr --out scenario");
    assert!(sandbox.read("file/snapshot_0000.hdf5") == sandbox.read("scenario/snapshot_0000.hdf5"));
}

#[test]
fn only_the_keys_that_act_are_printed_unless_all_are_requested() {
    let sandbox = Sandbox::new();
    let parse_output = |arguments: &str| sandbox.run_ok(&format!("init {arguments}")).parse::<toml::Table>().unwrap();
    let list_sections = |file: &toml::Table| {
        Vec::from_iter(file.iter().filter(|(_, value)| value.is_table()).map(|(name, _)| name.clone()))
    };
    assert_eq!(
        list_sections(&parse_output("plummer")),
        ["gravity", "halo", "initial", "output", "plummer", "run", "time_step"]
    );
    let (galaxy, spiral) = (parse_output("milky-way"), parse_output("spiral"));
    assert!(galaxy.contains_key("collisions") && !galaxy.contains_key("disk") && !galaxy.contains_key("sod"));
    assert!(spiral.contains_key("collisions") && spiral.contains_key("disk") && !spiral.contains_key("galaxy"));
    assert!(galaxy["gas"].get("viscosity_alpha").is_some() && spiral["gas"].get("viscosity_alpha").is_none());
    assert!(["collisions", "disk", "sod"].iter().all(|name| parse_output("plummer --all").contains_key(*name)));
}
