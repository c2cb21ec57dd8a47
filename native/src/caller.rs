//! Translates the command-line options in a message into the arguments of the interface that shows it.
//!
//! Messages are written for the command line. A message that names a new option needs a row in `OPTIONS` or `PHRASES`.

use std::sync::{PoisonError, RwLock};

/// A process has one caller, since the command line and Python each own the program. Errors are nested as text, so
/// the caller must be known wherever one is formatted.
static CURRENT: RwLock<Caller> = RwLock::new(Caller::Library);

/// The text for the command line, for the library, and for Python.
type Translation = (&'static str, &'static str, &'static str);

/// Hints that need rewording, mostly because an option has no counterpart. Phrases are replaced before options.
#[rustfmt::skip] // A table is easier to read with a row on each line.
const PHRASES: &[Translation] = &[
    ("--add halo sets halo.kind=static", "--set halo.kind=static adds one", "--set halo.kind=static adds one"),
    ("--add gas adds", "`Particles::add_gas` adds", "`add(\"gas\", ...)` adds"),
    ("--add clouds makes some of the disk's stars into clouds, and --type clouds all particles of a file",
        "and `Particles::add_clouds` makes some of the disk's stars into clouds", "and `add(\"clouds\", ...)` adds some"),
    ("; see --add", "", ""),
    ("--centre moves", "`Particles::shift` moves", "subtracting it from each `position` moves"),
    ("--type or --units", "--units", "--units"),
    (", or give --format", "", ""),
    ("give --out a new directory", "set --out to a new one", "set --out to a new one"),
    ("a later end with --until", "a later `run.until`", "a later `run.until`"),
    ("`trifid run --from`", "a new run from", "a new `Simulation` from"),
    ("`trifid resume`", "`trifid::resume`", "`trifid.Simulation(directory)`"),
    ("`trifid report`", "`trifid::report`", "`trifid report`"),
    ("`trifid run`", "`trifid::run`", "`trifid run`"),
];

/// The argument that corresponds to each option.
const OPTIONS: &[Translation] = &[
    ("--azimuth", "PictureOptions::azimuth", "azimuth"),
    ("--columns", "ImportOptions::columns", "columns"),
    ("--exposure", "PictureOptions::exposure", "exposure"),
    ("--fps", "PictureOptions::frames_per_second", "fps"),
    ("--from", "Snapshot::import", "source"),
    ("--height", "PictureOptions::height", "pixels"),
    ("--only", "Study::only", "only"),
    ("--out", "folder", "out"),
    ("--seed", "run.seed", "seed"),
    ("--set", "Parameters::set", "parameters"),
    ("--share", "Study::share", "share"),
    ("--show", "PictureOptions::show", "show"),
    ("--simd", "Options::simd", "simd"),
    ("--size", "PictureOptions::size", "pixels"),
    ("--units", "ImportOptions::units", "units"),
    ("--until", "until", "until"),
    ("--view", "PictureOptions::inclination", "view"),
    ("--width", "PictureOptions::width", "width"),
];

/// The interface through which the user calls Trifid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Caller {
    /// The `trifid` command.
    CommandLine,
    /// A Rust program. This is the default.
    Library,
    /// The Python package.
    Python,
}

impl Caller {
    /// Makes this the caller for all later messages of the process.
    pub fn register(self) {
        *CURRENT.write().unwrap_or_else(PoisonError::into_inner) = self;
    }

    pub(crate) fn current() -> Self {
        *CURRENT.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Replaces the options in `message` by this caller's arguments. Idempotent.
    pub(crate) fn translate(self, message: String) -> String {
        if self == Self::CommandLine {
            return message;
        }
        let message = PHRASES.iter().fold(message, |message, row| message.replace(row.0, self.select_text(row)));
        let (mut translated, mut rest) = (String::new(), message.as_str());
        while let Some(start) = rest.find("--") {
            translated += &rest[..start];
            let length = rest[start..].find(|character: char| character != '-' && !character.is_alphanumeric());
            let (option, tail) = rest[start..].split_at(length.unwrap_or(rest.len() - start));
            // A file's name may contain an option's.
            let starts_word = translated.chars().next_back().is_none_or(|character| matches!(character, ' ' | '('));
            let (value, after_value) = split_value(tail);
            match OPTIONS.iter().find(|row| starts_word && row.0 == option) {
                Some(row) => (translated, rest) = (translated + &self.format_argument(row, value), after_value),
                None => (translated, rest) = (translated + option, tail),
            }
        }
        translated + rest
    }

    fn select_text(self, &(_, library, python): &Translation) -> &'static str {
        if self == Self::Python { python } else { library }
    }

    fn format_argument(self, row: &Translation, value: Option<&str>) -> String {
        let name = self.select_text(row);
        match (self, value, value.and_then(|value| value.split_once('='))) {
            (Self::Python, _, Some((key, value))) => format!("`{name}={{{key:?}: {value:?}}}`"),
            (_, _, Some((key, value))) => format!("`{name}({key:?}, {value:?})`"),
            (Self::Python, Some(value), _) => format!("`{name}={value:?}`"),
            (_, Some(value), _) => format!("`{name} = {value:?}`"),
            (_, None, _) => format!("`{name}`"),
        }
    }
}

/// Splits `text`, which follows an option, into a value and the rest. A value is quoted, a list with commas, or
/// `KEY=VALUE`.
fn split_value(text: &str) -> (Option<&str>, &str) {
    if let Some((value, rest)) = text.strip_prefix(" \"").and_then(|quoted| quoted.split_once('"')) {
        return (Some(value), rest);
    }
    let word = text.strip_prefix(' ').and_then(|text| text.split(' ').next()).unwrap_or_default();
    let value = word.trim_end_matches([',', '.', ';', ':', ')']);
    if value.contains([',', '=']) { (Some(value), &text[1 + value.len()..]) } else { (None, text) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_become_the_arguments_of_the_caller() {
        for (message, library, python) in [
            (
                "(--set a.b=5Myr), or",
                r#"(`Parameters::set("a.b", "5Myr")`), or"#,
                r#"(`parameters={"a.b": "5Myr"}`), or"#,
            ),
            ("--set: no key", "`Parameters::set`: no key", "`parameters`: no key"),
            (r#"--units "1 kpc,Msun"."#, r#"`ImportOptions::units = "1 kpc,Msun"`."#, r#"`units="1 kpc,Msun"`."#),
            ("in --columns m,x", r#"in `ImportOptions::columns = "m,x"`"#, r#"in `columns="m,x"`"#),
            ("no --type or --units of", "no `ImportOptions::units` of", "no `units` of"),
        ] {
            for (caller, expected) in
                [(Caller::CommandLine, message), (Caller::Library, library), (Caller::Python, python)]
            {
                assert_eq!(caller.translate(message.into()), expected);
                assert_eq!(caller.translate(expected.into()), expected);
            }
        }
    }

    /// Only the command line reaches the messages in `cli`, `cluster` and `distributed`.
    #[test]
    fn every_option_in_a_message_has_a_row() {
        let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
        let (mut pending, mut option_count) = (vec![root.join("src"), root.join("../formats/src")], 0);
        while let Some(path) = pending.pop() {
            if ["cli", "cluster", "distributed", "caller.rs", "tests", "tests.rs"]
                .iter()
                .any(|name| path.ends_with(name))
            {
                continue;
            }
            pending.extend(path.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()));
            if path.extension().is_none_or(|extension| extension != "rs") {
                continue;
            }
            let source = std::fs::read_to_string(&path).unwrap();
            let lines = source.lines().filter(|line| !line.trim().starts_with("//") && !line.contains("h5repack"));
            let words =
                lines.flat_map(|line| line.split(|character: char| character != '-' && !character.is_alphanumeric()));
            // `--colour` is a CSS custom property.
            for option in words.filter(|word| word.starts_with("--") && !word.ends_with('-') && *word != "--colour") {
                let has_row = PHRASES.iter().chain(OPTIONS).any(|row| row.0.contains(option));
                assert!(has_row, "{option} in {} has no translation", path.display());
                option_count += 1;
            }
        }
        assert!(option_count > 20);
    }

    #[test]
    fn file_names_and_the_options_of_other_programs_stay() {
        let message = "cannot read ü--set.csv or --settings; use `h5repack --filter=NONE` --";
        assert_eq!(Caller::Python.translate(message.into()), message);
    }
}
