//! Writes parameter files.

use trifid_core::parameters::Entry;

use super::{FORMAT_VERSION, ParameterFile};

const COMMENT_WIDTH: usize = 100;

impl ParameterFile {
    /// Renders the file with each parameter's description and range as a comment.
    pub fn to_commented_toml(&self) -> String {
        self.render(None, |_| true, describe_entry)
    }

    /// Like `to_commented_toml`, with only the keys that `is_listed` accepts. The others must have the values of the
    /// scenario `base`.
    pub fn to_commented_toml_with_base(&self, base: &str, is_listed: impl Fn(&Entry) -> bool) -> String {
        self.render(Some(base), is_listed, describe_entry)
    }

    /// Renders the file without comments on the parameters.
    pub fn to_compact_toml(&self) -> String {
        self.render(None, |_| true, |_| String::new())
    }

    fn render(
        &self,
        base: Option<&str>,
        is_listed: impl Fn(&Entry) -> bool,
        format_entry_comment: impl Fn(&Entry) -> String,
    ) -> String {
        let quote = |text: &str| toml::Value::from(text).to_string();
        let mut text = format!("format_version = {FORMAT_VERSION}\n");
        text += &format!("trifid_version = {}\n", quote(crate::version::PROGRAM));
        if let Some(base) = base {
            text += &format!("base = {}\n", quote(base));
        }
        if let Some(simd) = &self.simd {
            text += &format!("simd = {}\n", quote(simd));
        }
        if !self.from.is_empty() {
            let paths: Vec<_> = self.from.iter().map(|path| quote(&path.to_string_lossy())).collect();
            text += &format!("from = [{}]\n", paths.join(", "));
        }
        let extensions = Vec::from_iter(self.parameters.extension_names().map(quote));
        if !extensions.is_empty() {
            text += &format!("extensions = [{}]\n", extensions.join(", "));
        }
        for (key, value) in self.parameters.pending_settings() {
            text += &format!("{} = {}\n", quote(key), quote(value));
        }
        let entries = Vec::from_iter(self.parameters.entries().into_iter().filter(is_listed));
        for section in entries.chunk_by(|a, b| a.section == b.section) {
            text += &format!("\n{}[{}]\n", format_comment(section[0].section_description), section[0].section);
            for entry in section {
                let value = if entry.is_bare { entry.value.clone() } else { quote(&entry.value) };
                text += &format!("{}{} = {value}\n", format_entry_comment(entry), entry.name);
            }
        }
        text
    }
}

fn describe_entry(entry: &Entry) -> String {
    format!("\n{}{}", format_comment(&entry.description), format_comment(&format!("Allowed: {}.", entry.allowed)))
}

/// Wraps `text` into TOML comment lines.
pub fn format_comment(text: &str) -> String {
    textwrap::wrap(text, COMMENT_WIDTH).iter().map(|line| format!("# {line}\n")).collect()
}
