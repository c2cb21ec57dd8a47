//! Study files: TOML that names a base scenario, seeds, and variants of its parameters.

use std::collections::HashSet;

use anyhow::{Context, Result, bail, ensure};
use toml::de::{DeTable, DeValue};

use crate::parameter_file::{check_format_version, describe_syntax_error, flatten_table, format_scalar};
use crate::text;

/// Raise this when a key is renamed or removed, and translate older files in [`parse`].
const FORMAT_VERSION: u64 = 1;

/// Each run takes a few kilobytes of memory in a sweep, before any of them starts.
const MAX_RUN_COUNT: u64 = 100_000;

/// A set of runs to compare.
#[derive(Debug, Default, PartialEq)]
pub struct Study {
    /// A scenario, or a parameter file relative to the study file.
    pub base: String,
    /// The keys and values for all variants.
    pub settings: Vec<(String, String)>,
    /// The variants in the file's order. The first is the reference for comparisons.
    pub variants: Vec<Variant>,
}

/// Runs that differ only in their seeds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Variant {
    /// The variant's name, which is also the name of its directory.
    pub name: String,
    /// The seeds of the variant, or else of the study. If empty, the base's seed applies.
    pub seeds: Vec<u64>,
    /// Keys and values, which override those of the study.
    pub settings: Vec<(String, String)>,
}

/// Parses a study file. The caller validates the parameters' keys and values.
pub fn parse(bytes: &[u8]) -> Result<Study> {
    let text = text::decode(bytes)?;
    let document = DeTable::parse(&text).map_err(|error| describe_syntax_error(&text, &error))?.into_inner();
    if let Some(version) = document.get("format_version") {
        check_format_version(version.get_ref(), FORMAT_VERSION)?;
    }
    let mut common = Variant::default();
    read_seeds_and_settings(&mut common, &document, &["format_version", "base", "seeds", "set", "variant"])?;
    let base = document.get("base").context("the study names no `base`, such as base = \"milky-way\"")?;
    let base = format_scalar("base", base.get_ref())?;

    let tables = document.get("variant").and_then(|tables| tables.get_ref().as_array());
    let (mut variants, mut names) = (Vec::new(), HashSet::new());
    for table in tables.filter(|tables| !tables.is_empty()).context("the study has no [[variant]] table")?.iter() {
        let variant = read_variant(table.get_ref(), &mut names);
        variants.push(
            variant.with_context(|| {
                format!("the variant at line {}", text::find_line_number(&text, table.span().start))
            })?,
        );
    }
    // The runs are counted before the common seeds are copied into each variant.
    let count_seeds =
        |variant: &Variant| if variant.seeds.is_empty() { common.seeds.len() } else { variant.seeds.len() };
    let run_count: u64 = variants.iter().map(|variant| count_seeds(variant).max(1) as u64).sum();
    ensure!(
        run_count <= MAX_RUN_COUNT,
        "the study's variants and seeds make {run_count} runs, which exceeds the limit of {MAX_RUN_COUNT}"
    );
    for variant in variants.iter_mut().filter(|variant| variant.seeds.is_empty()) {
        variant.seeds.clone_from(&common.seeds);
    }
    Ok(Study { base, settings: common.settings, variants })
}

/// `names` are those of the earlier variants, in lower case.
fn read_variant(value: &DeValue, names: &mut HashSet<String>) -> Result<Variant> {
    let table = value.as_table().context("expected a table")?;
    let name = format_scalar("name", table.get("name").context("the key `name` is missing")?.get_ref())?;
    let is_safe = |character: char| character.is_ascii_alphanumeric() || "-_.".contains(character);
    ensure!(
        name.starts_with(|character: char| character.is_ascii_alphanumeric())
            && name.chars().all(is_safe)
            && name.len() <= 100,
        "the name `{name}` is not a valid directory name; use up to 100 letters, digits, `-`, `_` and `.`, and start \
         with a letter or digit"
    );
    // Some file systems ignore case.
    ensure!(names.insert(name.to_ascii_lowercase()), "the name `{name}` is taken");
    let mut variant = Variant { name, ..Variant::default() };
    read_seeds_and_settings(&mut variant, table, &["name", "seeds", "set"])?;
    Ok(variant)
}

/// Adds the seeds and settings of `table` to `variant`, and rejects any key outside `valid_keys`.
fn read_seeds_and_settings(variant: &mut Variant, table: &DeTable, valid_keys: &[&str]) -> Result<()> {
    for (key, value) in table {
        match (key.get_ref().as_ref(), value.get_ref()) {
            (key, _) if !valid_keys.contains(&key) => {
                bail!("unknown key `{key}`; the valid ones here are {}", valid_keys.join(", "))
            }
            ("seeds", DeValue::Array(seeds)) if !seeds.is_empty() => {
                let mut seen_seeds = HashSet::new();
                for seed in seeds.iter() {
                    let seed = format_scalar("seeds", seed.get_ref())?;
                    let seed = seed
                        .parse()
                        .ok()
                        .with_context(|| format!("seeds: `{seed}` is not a whole number of 0 or more"))?;
                    ensure!(seen_seeds.insert(seed), "seeds: {seed} appears twice");
                    variant.seeds.push(seed);
                }
            }
            ("seeds", _) => bail!("seeds: expected a list, such as [1, 2, 3]"),
            ("set", DeValue::Table(table)) => {
                let mut settings = Vec::new();
                flatten_table("", table, &mut settings);
                for setting in settings {
                    variant.settings.push((setting.key.clone(), format_scalar(&setting.key, setting.value)?));
                }
            }
            ("set", _) => bail!("set: expected parameters, as in set.run.until = \"1 Gyr\""),
            _ => {}
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variants_inherit_seeds_and_settings() {
        let text = "base = 'plummer'\nseeds = [1, 2]\nset.run.until = '1 Myr'\n[[variant]]\nname = 'a'\n\
                    [[variant]]\nname = 'b'\nseeds = [7]\nset = { 'gravity.theta' = 0.5 }";
        let study = parse(text.as_bytes()).unwrap();
        let [a, b] = &study.variants[..] else { panic!() };
        let settings =
            [("run.until", "1 Myr"), ("gravity.theta", "0.5")].map(|(key, value)| (key.into(), value.into()));
        assert_eq!((&a.seeds[..], &b.seeds[..]), (&[1, 2][..], &[7][..]));
        assert_eq!([&study.settings[..], &a.settings, &b.settings], [&settings[..1], &[], &settings[1..]]);
    }

    #[test]
    fn errors_name_their_cause() {
        for (text, cause) in [
            ("", "names no `base`"),
            ("base = 'a'", "no [[variant]]"),
            ("format_version = 9\nnew = 1", "format version 9"),
            ("base = 'a'\nseed = 1", "unknown key `seed`"),
            ("base = 'a'\nseeds = [1, 1]", "1 appears twice"),
            ("base = 'a'\nseeds = []", "expected a list"),
            ("base = 'a'\n[[variant]]\nname = '../up'", "line 2: the name `../up`"),
            ("base = 'a'\n[[variant]]\nname = 'a'\n[[variant]]\nname = 'A'", "line 4: the name `A` is taken"),
        ] {
            let error = format!("{:#}", parse(text.as_bytes()).unwrap_err());
            assert!(error.contains(cause), "{error}");
        }
    }
}
