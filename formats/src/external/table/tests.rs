use proptest::prelude::*;

use super::*;

fn read(text: &str, columns: Option<&str>) -> Result<ExternalFile> {
    super::read(text.as_bytes(), columns.map(|list| list.parse().unwrap()).as_ref(), &|_| Ok(()))
}

fn get_error_message(text: &str, columns: Option<&str>) -> String {
    format!("{:#}", read(text, columns).unwrap_err())
}

#[test]
fn every_table_dialect_gives_the_same_particles() {
    let expected = [(1000.0, [0.5, -2.0, 3.0]), (2.5, [4.0, 5.0, 6.0])].map(|(mass, position)| Row {
        part_type: part_type::DISK,
        mass,
        position: position.into(),
        ..Row::default()
    });
    let with_header = [
        "m,x,y,z\n1000,0.5,-2,3\n2.5,4,5,6",
        "Mass\tX\tY\tZ\tmy note\n1.0D+03\t.5\t-2\t+3\tNGC 6514\n2.5\t4\t5\t6\t\n",
        "m\t\tx\ty\tz\n1000\t0.5\t-2\t3\n2.5 4 5 6\n",
        "sep=;\nMy galaxy, 2 stars;;;\n;;;\nm;x;y;z;\n1000;0,5;-2;3;\n\n;;;\n2,5;4;5;6;\n",
        "\"\",\"z\",\"y\",\"x\",\"m\"\n\"a, b\",3,-2,\"0,5\",1000\n\"c\",6,5,4,\"2,5\"\n",
        "# from AGAMA\n# x y z m\n0.5 -2 3 1e3 # heavy\n% light\n4 5 6 2.5\n",
        "      m    x  y  z\n0  1000  0.5 -2  3\n1   2.5    4  5  6\n",
        "\\begin{tabular}{cccc}\n$m$ & $x$ & $y$ & $z$ \\\\\n1000 & 0.5 & -2 & 3 \\\\\n2.5 & 4 & 5 & 6 \\\\\n\\end{tabular}",
        "m\tx\ty\tz\nN\tN\tN\tN\n1000\t0.5\t-2\t3\n2.5\t4\t5\t6\n",
        "m,x（code）,y,z\n-,-,-,-\n1000,0.5,-2,3\n2.5,4,5,6",
        "m, x, y, z\n1000, 0.5, -2, 3\nm, x, y, z\n2.5, 4, 5, 6\n",
    ];
    let without_header = [
        "2   0.0000000e+00\n 1000 0.5 -2 3\n 2.5 4 5 6\n",
        "# x y z m is the order in other files\nModel A of 3 May 1995 at 12 Gyr\n1000 0,5 -2 3\n2,5 4 5 6\n",
        "weight,a,b,c\n1000,0.5,-2,3\n2.5,4,5,6\n",
    ];
    for text in with_header {
        assert_eq!(read(text, None).expect(text).rows, expected, "{text}");
    }
    for text in without_header {
        assert_eq!(read(text, Some("m,x,y,z")).expect(text).rows, expected, "{text}");
    }
}

#[test]
fn units_are_found_wherever_a_table_puts_them() {
    let tables = [
        "mass (1e3 Msun),x (pc),y (pc),z (pc),vx (km/s),vy (km/s),vz (m/s)\n2,1,0,0,5,0,3000",
        "m[10^3 M_sun] x [pc] y {pc} z<pc> vx (km / s) vy [km s-1] vz [m/s]\n2 1 0 0 5 0 3000",
        "# m/1e3Msun x/pc y/pc z/pc vx/km/s vy/km/s vz/m/s\n2 1 0 0 5 0 3000",
        "m_1e3msun,x_pc,y_pc,z_pc,vx_km_s,vy_kms,vz_m_per_s,x_error\n2,1,0,0,5,0,3000,9",
        "m;x;y;z;vx;vy;vz\n[1e3 Msun];[pc];[pc];[pc];[km/s];[km/s];[m/s]\n2;1;0;0;5;0;3000",
        "# m x y z vx vy vz\n# 1e3Msun pc pc pc km/s km/s m/s\n2 1 0 0 5 0 3000",
        "| **m** (1e3 M☉) | x (pc) | y | z | vx (km/s) | vy | vz (m/s) |\n|--:|:-:|---|---|---|---|---|\n| 2 | 1 | 0 | 0 | 5 | 0 | 3000 |",
        " id      m        x   y   z    vx     vy     vz\n    1000 solMass  pc  pc  pc km / s km / s m / s\n\
         --- ------------ --- --- --- ------ ------ -----\n  1            2   1   0   0      5      0  3000",
        "\\ IPAC\n|m|x|y|z|vx|vy|vz|\n|double|double|double|double|double|double|double|\n\
         |1000 solMass|pc|pc|pc|km / s|km / s|m / s|\n|null|null|null|null|null|null|null|\n 2 1 0 0 5 0 3000",
        "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: m, unit: 1000 solMass, datatype: float64}\n# - {name: x, unit: pc}\n\
         # - name: vx\n#   unit: km / s\n# - {name: vz, unit: m / s}\n# meta:\n#   name: x\n#   unit: Mpc\nm x y z vx vy vz\n2 1 0 0 5 0 3000",
        "┌──┬──┐\n│ m [1e3 Msun] │ x [pc] │ y │ z │ vx [km/s] │ vy │ vz [m/s] │\n╞══╪══╡\n│ 2 │ 1 │ 0 │ 0 │ 5 │ 0 │ 3000 │\n└──┴──┘",
    ];
    let from_user_columns = read("2 1 0 0 5 0 3000", Some("m[1e3 Msun],x[pc],y,z,vx[km/s],vy,vz[m/s]"));
    for (table, text) in
        tables.map(|text| (read(text, None), text)).into_iter().chain([(from_user_columns, "--columns")])
    {
        let ExternalFile { rows, units, .. } = table.expect(text);
        let ([row], FileUnits { length, mass, velocity }) = (&rows[..], units.expect(text)) else { panic!("{text}") };
        let actual =
            [row.mass * mass * 1e10, row.position.x * length, row.velocity.x * velocity, row.velocity.z * velocity];
        assert!(
            actual.iter().zip([2e3, 1e-3, 5.0, 3.0]).all(|(actual, expected)| (actual / expected - 1.0).abs() < 1e-13),
            "{text}"
        );
    }
}

fn make_ecsv(declarations: &[&str], delimiter: char, rows: &str) -> String {
    let declarations = String::from_iter(declarations.iter().map(|fields| format!("# - {{{fields}}}\n")));
    let meta = "# meta: !!omap\n# - {unit: !astropy.units.Unit {unit: Mpc}}\n# schema: astropy-2.0";
    format!("# %ECSV 1.0\n# ---\n# delimiter: '{delimiter}'\n# datatype:\n{declarations}{meta}\n{rows}")
}

const VECTOR_DECLARATIONS: [&str; 3] = [
    "name: mass, unit: solMass, datatype: float64, description: 'total, unit: kg'",
    "name: pos, unit: pc, datatype: string, subtype: 'float64[3]'",
    "name: velocity, unit: m / s, datatype: string, subtype: 'float32[3]'",
];

#[test]
fn ecsv_vectors_and_their_components_are_read_with_their_units() {
    let append_declaration = |more| [&VECTOR_DECLARATIONS[..], &[more]].concat();
    let components = ["name: m, unit: solMass", "name: pos.x, unit: pc", "name: vel.d_x, unit: m / s"];
    let nested = [components[0], components[1], "name: pos.differentials.s.d_x, unit: m / s"];
    let renamed = [VECTOR_DECLARATIONS[0], "name: a, unit: pc, subtype: 'int64[3]'", VECTOR_DECLARATIONS[2]];
    for (declarations, delimiter, rows, columns) in [
        (&VECTOR_DECLARATIONS[..], ' ', "mass pos velocity\n1.0 [2.0,3.0,4.0] [5.0,6.0,7.0]", None),
        (&VECTOR_DECLARATIONS, ',', "mass,pos,velocity\n1,\"[2,3,4]\",\"[5, 6, 7]\"", None),
        (
            &append_declaration("name: spin, subtype: 'float64[3]'"),
            ' ',
            "spin mass pos velocity\n\"\" 1 [2,3,4] [5,6,7]",
            None,
        ),
        (
            &append_declaration("name: flux, subtype: 'float64[2]'"),
            ' ',
            "mass flux pos velocity\n1 [9,9] [2,3,4] [5,6,7]",
            None,
        ),
        (&append_declaration("name: u, unit: mag"), ' ', "mass pos velocity u\n1 [2,3,4] [5,6,7] 20", None),
        (&components, ' ', "m pos.x pos.y pos.z vel.d_x vel.d_y vel.d_z\n1 2 3 4 5 6 7", None),
        (&nested, ' ', "m pos.x y z pos.differentials.s.d_x vy vz\n1 2 3 4 5 6 7", None),
        (&renamed, ' ', "mass a velocity\n1 [2,3,4] [5,6,7]", Some("m,x,y,z,vx,vy,vz")),
    ] {
        let table = read(&make_ecsv(declarations, delimiter, rows), columns).expect(rows);
        let (position, velocity) = ([2.0, 3.0, 4.0].into(), [5.0, 6.0, 7.0].into());
        assert_eq!(table.rows, [Row { part_type: part_type::DISK, mass: 1.0, position, velocity, ..Row::default() }]);
        let FileUnits { length, mass, velocity } = table.units.expect(rows);
        // The core rounds the ratio of two units to 15 digits.
        assert!([length * 1e3, mass * 1e10, velocity * 1e3].iter().all(|ratio| (ratio - 1.0).abs() < 1e-13), "{rows}");
    }
}

#[test]
fn errors_in_ecsv_name_their_cause() {
    for (rows, expected) in [
        ("mass pos\n1 [2,3]", "`[2,3]` is not a vector of three numbers"),
        ("mass pos\n1 [2,null,4]", "column y: `null` is not a number"),
        (
            "mass velocity\n1 [2,3,4]",
            "name its 4 ECSV columns (mass, velocity.x, velocity.y, velocity.z) with --columns",
        ),
    ] {
        let message = get_error_message(&make_ecsv(&VECTOR_DECLARATIONS, ' ', rows), None);
        assert!(message.contains(expected), "{message}");
    }
    assert!(
        get_error_message(&make_ecsv(&["name: ["], ' ', "m x y z\n1 2 3 4"), None)
            .starts_with("the ECSV header is not valid")
    );
}

#[test]
fn a_table_states_its_units_only_if_it_states_all() {
    let table = read("m,x (pc),y (pc),z (pc),x_kpc\n1,2,3,4,5", None);
    assert!(table.is_err_and(|error| error.to_string().contains("twice")));
    let table = read("m [code],x (pc),y (pc),z (pc),age\n1,2,3,4,5", None).unwrap();
    assert_eq!((table.units, table.column_units.length, table.rows[0].age), (None, Some(1e-3), 0.0));
    assert_eq!(table.log_messages.len(), 2, "{:?}", table.log_messages);
    assert_eq!(read("m,x,y,z,x_pc\n1,2,3,4,2000", None).unwrap().rows[0].position.x, 2.0);
}

#[test]
fn text_that_only_resembles_a_unit_or_column_is_ignored() {
    let expected_rows = read("1 2 3 4", Some("m,x,y,z")).unwrap().rows;
    for (text, columns) in [
        ("x,y,z,m\n# 20 kpc\n2,3,4,1", None),
        ("m,x,y,z\n# 1e10 Msun, kpc, km/s\n1,2,3,4", None),
        ("m x y z [Fe/H]\n1 2 3 4 5", None),
        ("m,x,y,z,u [mag],U (km/s),metallicity [Zsun],M_g\n1,2,3,4,5,6,0.1,7", None),
        ("m,x,y,z,metals,metallicity\n1,2,3,4,solar,5", None),
        ("mass1,x(kpc),y(kpc),z(kpc),m(Msun)\n1,2,3,4,5", Some("m,x,y,z,_")),
    ] {
        let table = read(text, columns).and_then(ExternalFile::validate).expect(text);
        assert_eq!((&table.rows, table.column_units), (&expected_rows, ColumnUnits::default()), "{text}");
    }
    assert_eq!(read("m,x,y,z\n1,2,3,4", Some("m,x[pc],y,z")).unwrap().column_units.length, Some(1e-3));
    assert!(get_error_message("# m x[pc] y z\n1 2 3 4\n# m x[kpc] y z\n1 2 3 4", None).contains("other units"));
    assert!(get_error_message("m x y z age_Myr\n1 2 3 4 1,500", None).contains("decimals or thousands"));
}

#[test]
fn a_table_of_many_chunks_is_read_completely_with_correct_line_numbers() {
    let text = String::from_iter((0..1000).map(|number| format!("| {number} | 1 | 2 | 3 |\r\n")));
    let masses = read(&text, Some("m,x,y,z")).unwrap().rows.into_iter().map(|row| row.mass);
    assert!(masses.eq((0..1000).map(f64::from)));
    assert!(get_error_message(&format!("{text}| 1 | 2 | ? | 4 |"), Some("m,x,y,z")).starts_with("line 1001: column y"));
}

#[test]
fn ids_keep_every_digit() {
    let table = read("9007199254740993 1 0 0 0\n1.2e+01 1 0 0 0\n-1 1 0 0 0", Some("id,m,x,y,z")).unwrap();
    assert_eq!(Vec::from_iter(table.rows.iter().map(|row| row.id)), [Some(9_007_199_254_740_993), Some(12), None]);
}

#[test]
fn skipped_lines_and_columns_are_reported() {
    let table = read("Title\nm x y z phi\n1 2 3 4 5", Some("x,y,z,m,_")).unwrap();
    assert_eq!(table.rows[0].mass, 1.0);
    let overruled = "its header row gives the columns m,x,y,z,_, which overrules --columns";
    assert_eq!(table.log_messages, ["skipped the column `phi`", overruled, "skipped line 1, `Title`"]);
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let cases = [
        ("1 2 3 4\n\n1 2 3", "line 3: expected 4 values (m,x,y,z), but found 3"),
        ("1 2 3 4 5", "line 1: expected 4 values (m,x,y,z), but found 5"),
        ("1,2,,4", "line 1: column y: the value is missing"),
        ("1 2 3 4\n1 NaN 3 4", "line 2: column x: `NaN` is not a finite number"),
        ("-1 2 3 4", "line 1: the mass -1 is negative"),
        ("l.0 2 3 4\n1 2 3 4", "line 1: column m: `l.0` is not a number"),
        ("0.5 *** *** 4\n1 2 3 4", "line 1: column x: `***` is not a number"),
        ("1,2,3,4\n#N/A,2,3,4", "line 2: column m: `#N/A` is not a number"),
        ("3 0.0\n1 2 3 4\n1 2 3 4", "line 1 announces 3 particles, but 2 follow"),
        ("1.234;2;3;4\n1;2,5;3;4", "line 2: `2,5` has a comma, but `1.234` in line 1 has a point"),
        ("1,234 2 3 4", "line 1: the comma in `1,234` may mark decimals or thousands"),
        ("m,x,y,z,X\n1,2,3,4,5", "the column x appears twice"),
        ("m,x,y,z\nMsun,kpc,2,kpc\n1,2,3,4", "line 2: column m: `Msun` is not a number"),
        ("m,x [km/s],y,z\n1,2,3,4", "the column x has the unit `km/s`, which cannot be converted to kpc"),
        ("m,x [kpc],y [ly],z\n1,2,3,4", "the unit `ly` is not known"),
        ("m,x,y,z\n1,2,3,4\n-,-,-,-", "line 3: column m: `-` is not a number"),
        ("id,m,x,y,z\n1,1,2,3,4\nTotal,1,2,3,4", "line 3: column id: `Total` is not a number"),
        ("m,x,y,z\n", "the table has no row of numbers"),
    ];
    for (text, expected) in cases {
        let message = get_error_message(text, Some("m,x,y,z"));
        assert!(message.starts_with(expected), "{text}: {message}");
    }
}

#[test]
fn columns_are_never_guessed() {
    assert!(get_error_message("1 2 3 4 5 6 7", None).contains("name the 7 columns"));
    assert!(get_error_message("# id m x y z\n1 2 3 4", None).contains("--columns"));
    assert!("m,x,y".parse::<Columns>().unwrap_err().to_string().ends_with("lack z"));
    assert!("m,x,y,z,w".parse::<Columns>().unwrap_err().to_string().starts_with("unknown column `w`"));
}

proptest! {
    #![proptest_config(crate::make_seeded_config(2000))]

    #[test]
    fn any_text_gives_valid_rows_or_an_error(text in "(m x y z\n)?(([0-9.,;\"#é-]{1,3}|1|2|nan)[ \t]?[ \n]){0,12}") {
        for row in read(&text, Some("m,x,y,z")).iter().flat_map(|table| &table.rows) {
            prop_assert!(row.mass >= 0.0 && row.mass.is_finite() && row.position.is_finite());
        }
    }
}
