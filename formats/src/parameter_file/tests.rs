use proptest::prelude::*;

use super::*;

proptest! {
    #![proptest_config(crate::make_seeded_config(500))]

    #[test]
    fn any_file_is_rejected_or_round_trips(
        text in "((run.until|gravity.theta|from|\\[run\\]|é) ?= ?['\"]?[0-9.,dDe−+]{0,4}( Myr)?['\"#]?\n){1,2}"
    ) {
        if let Ok(file) = parse(text.as_bytes()) {
            prop_assert_eq!(parse(file.to_compact_toml().as_bytes()).unwrap(), file);
        }
    }
}

fn get_error_message(text: &str) -> String {
    format!("{:#}", parse(text.as_bytes()).unwrap_err())
}

#[test]
fn commented_and_compact_files_round_trip() {
    let mut file = ParameterFile { from: vec!["a \"b\".txt".into()], simd: Some("avx2".into()), ..<_>::default() };
    file.parameters.set("run.until", "0.123456789012345 Gyr").unwrap();
    file.parameters.set("run.seed", &i64::MAX.to_string()).unwrap();
    for text in [file.to_commented_toml(), file.to_compact_toml()] {
        assert_eq!(parse(text.as_bytes()).unwrap(), file);
    }
}

#[test]
fn missing_keys_take_their_defaults() {
    let mut expected = Parameters::default();
    expected.set("run.until", "1500 Myr").unwrap();
    expected.set("run.seed", "1000").unwrap();
    let file = parse(b"\xef\xbb\xbf[Run]\r\nUntil = '1.5D+03 Myr'\r\nseed = 1_000\r\n").unwrap();
    assert_eq!(file, expected.into());
}

fn parse_parameters(text: &str) -> Parameters {
    parse(text.as_bytes()).unwrap().parameters
}

fn build_scenario(name: &str, settings: &[(&str, &str)]) -> Parameters {
    let mut parameters = scenario::find(name).unwrap().parameters();
    settings.iter().for_each(|(key, value)| parameters.set(key, value).unwrap());
    parameters
}

#[test]
fn the_base_is_named_or_follows_from_the_sections() {
    for (text, name) in [
        ("", "milky-way"),
        ("format_version = 1", "milky-way"),
        ("base = 'Spiral'", "spiral"),
        ("plummer.particles = 10000", "plummer"),
        ("initial.model = 'evrard'", "evrard"),
        ("disk.toomre_q = 2", "custom-galaxy"),
    ] {
        assert_eq!(
            parse_parameters(&format!("run.seed = 5\n{text}")),
            build_scenario(name, &[("run.seed", "5")]),
            "{text}"
        );
    }
    assert_eq!(
        get_error_message("\nbase = 'spirall'"),
        "line 2: base: there is no scenario `spirall`; the nearest is `spiral`"
    );
    assert!(get_error_message("plummer.particles = 9\ndisk.particles = 9").contains("custom-galaxy and plummer"));
}

#[test]
fn a_custom_galaxy_without_a_base_has_only_the_listed_components() {
    let components = "disk.mass = '2e9 Msun'\ngas_disk.mass = '1.1e9 Msun'";
    let expected = [
        ("disk.mass", "2e9 Msun"),
        ("gas_disk.mass", "1.1e9 Msun"),
        ("bulge.mass", "0 Msun"),
        // A tenth of the scenario's baryons: 1e12 Msun times 0.1^0.55.
        ("dark_halo.mass", "2.8e11 Msun"),
        ("cloud_formation.enabled", "true"),
    ];
    assert_eq!(parse_parameters(components), build_scenario("custom-galaxy", &expected));
    assert_eq!(
        parse_parameters(&format!("base = 'custom-galaxy'\n{components}")),
        build_scenario("custom-galaxy", &expected[..2])
    );
}

#[test]
fn the_neighbours_follow_the_scheme_unless_they_are_given() {
    let parse_neighbours =
        |text: &str| parse_parameters(&format!("base = 'sod'\n{text}")).get("gas.neighbours").unwrap();
    assert_eq!(parse_neighbours("gas.scheme = 'classic'"), "auto");
    assert_eq!(parse_neighbours("gas.neighbours = 40\ngas.scheme = 'classic'"), "40");
    assert_eq!(parse_neighbours("gas.scheme = 'sphenix'"), "100");
}

#[test]
fn a_file_of_release_0_1_keeps_that_releases_defaults() {
    for preamble in ["format_version = 1\ntrifid_version = '0.1.0'", "trifid_version = '0.1.0'"] {
        let old = parse_parameters(&format!("{preamble}\ndisk.mass = '1e9 Msun'"));
        for (key, value) in [
            ("initial.model", "galaxy"),
            ("gravity.softening", "100 pc"),
            ("time_step.criterion", "paper"),
            ("condensation.evaporated_gas", "ambient"),
            ("run.energy_error_limit", "0"),
        ] {
            assert_eq!(old.get(key).unwrap(), value, "{key}");
        }
        assert_eq!(parse_parameters(&ParameterFile::from(old.clone()).to_compact_toml()), old);
        let without_spurious_heat = parse_parameters(&format!("{preamble}\ncondensation.evaporated_gas = 'cold'"));
        assert_eq!(without_spurious_heat.energy_error_limit(), Some(0.1));
    }
}

#[test]
fn numbers_may_have_fortran_exponents_and_decimal_commas() {
    let expected = parse(b"run.until = '1500 Myr'\ngravity.theta = 0.5").unwrap();
    for (until, theta) in [("'1,5 Gyr'", "0,500"), ("'1.5d3Myr'", "5.0D-01 # Fortran"), ("'1,5D0Gyr'", "'0,5'")] {
        assert_eq!(parse(format!("run.until = {until}\ngravity.theta = {theta}").as_bytes()).unwrap(), expected);
    }
    assert!(
        get_error_message("\nplummer.particles = 10,000")
            .starts_with("line 2: plummer.particles: the comma in `10,000` may")
    );
    assert!(get_error_message("plummer.particles = '1,000,000'").contains("thousands"));
}

#[test]
fn errors_name_the_line_and_the_cause() {
    assert_eq!(
        get_error_message("[run]\n\nsed = 2"),
        "line 3: unknown key `run.sed`; the nearest valid one is `run.seed`"
    );
    assert_eq!(get_error_message("run.until = 3"), "line 1: run.until: `3` needs a unit, as in `3 Myr`");
    assert_eq!(get_error_message("[run]\nseed = 1\nSeed = 2"), "line 3: `run.seed` is set twice");
    assert!(get_error_message("[run]\nuntil = 3 Gyr").starts_with("line 2: `until = 3 Gyr` is not valid TOML"));
    assert!(get_error_message("run.seed = [1]").ends_with("not this array"));
    assert!(get_error_message("# nothing\n").starts_with("the file sets no parameter"));
}

#[test]
fn a_newer_format_is_reported_before_unknown_keys() {
    assert!(get_error_message("novelty = 1\nformat_version = 3").starts_with("line 2: the file has format version 3"));
}
