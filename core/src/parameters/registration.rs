//! Registers a user's processes, potentials and forces with the parameters.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::any::Any;

use super::definition::Parameters;
use crate::ledger::{account, timer};
use crate::parameters::error::ParameterError;
use crate::parameters::extensions::{Extension, Extensions, built_in};
use crate::parameters::section::AnySection;
use crate::process::Column;

/// The keys of a parameter file that stand above its first table.
const TOP_LEVEL_KEYS: [&str; 6] = ["format_version", "trifid_version", "base", "simd", "from", "extensions"];

impl Parameters {
    /// Registers the `extensions`, and adds their sections with default values. On an error, `self` is unchanged.
    ///
    /// An extension keeps its values if it is already registered, or if a stored run names it.
    pub fn extend(&mut self, extensions: &Extensions) -> Result<(), ParameterError> {
        self.register_all(extensions.0.iter())
    }

    /// Like [`Self::extend`], but registers only those of the `available` extensions that these parameters name,
    /// because they come from a stored run.
    pub fn restore_extensions(&mut self, available: &Extensions) -> Result<(), ParameterError> {
        let find_available = |name| available.0.iter().find(|extension| extension.name == name);
        let required = Vec::from_iter(self.extension_names().filter_map(find_available));
        self.register_all(required.into_iter())
    }

    /// A copy of these parameters without any extensions, whether or not those were supplied.
    pub fn without_extensions(&self) -> Self {
        let mut parameters = Self { extensions: Vec::new(), pending_settings: Vec::new(), ..self.clone() };
        parameters.extension_sections.truncate(Self::default().extension_sections.len());
        parameters
    }

    /// The names of the extensions that a run with these parameters has.
    pub fn extension_names(&self) -> impl Iterator<Item = &str> {
        self.extensions.iter().map(|(name, _)| name.as_str())
    }

    /// The columns that the processes add to the history.
    pub fn history_columns(&self) -> Vec<Column> {
        let mut columns = Vec::<Column>::new();
        for column in built_in().0.iter().chain(self.supplied_extensions()).flat_map(|extension| extension.columns) {
            if columns.iter().all(|other| other.name != column.name) {
                columns.push(*column);
            }
        }
        columns
    }

    /// Records that a stored run has the extension `name`. Until the extension is supplied, the keys of unknown
    /// sections are kept as text, and no simulation starts.
    #[doc(hidden)]
    pub fn expect_extension(&mut self, name: &str) {
        if self.extension_names().all(|registered| registered != name) {
            self.extensions.push((name.into(), None));
        }
    }

    /// The keys and values that are kept as text until their extension is supplied.
    #[doc(hidden)]
    pub fn pending_settings(&self) -> &[(String, String)] {
        &self.pending_settings
    }

    pub(crate) fn supplied_extensions(&self) -> impl Iterator<Item = &Extension> + Clone {
        self.extensions.iter().filter_map(|(_, extension)| extension.as_ref())
    }

    fn register_all<'a>(&mut self, extensions: impl Iterator<Item = &'a Extension>) -> Result<(), ParameterError> {
        let mut extended = self.clone();
        for extension in extensions {
            if extended.supplied_extensions().all(|registered| registered != extension) {
                extended
                    .check_names(extension)
                    .map_err(|problem| ParameterError::bad_value(extension.name, problem))?;
                extended.register(extension)?;
            }
        }
        for (key, value) in core::mem::take(&mut extended.pending_settings) {
            extended.set(&key, &value)?;
        }
        *self = extended;
        Ok(())
    }

    fn register(&mut self, extension: &Extension) -> Result<(), ParameterError> {
        self.expect_extension(extension.name);
        self.extensions
            .iter_mut()
            .filter(|(name, _)| name == extension.name)
            .for_each(|(_, registered)| *registered = Some(*extension));
        let old_count = self.entries().len();
        self.add_sections_of(extension);
        // A default outside its own range would make the run's stored parameters unreadable.
        self.entries()[old_count..].iter().try_for_each(|entry| self.set(&entry.key(), &entry.value))
    }

    /// Checks the names of `extension` and of its sections, keys and columns. Files store them verbatim, so they must
    /// be plain identifiers and unique.
    fn check_names(&self, extension: &Extension) -> Result<(), String> {
        let (built_in, sections) = (built_in(), (extension.sections)());
        let reserved_names = built_in.0.iter().map(|other| other.name);
        let mut reserved_names =
            reserved_names.chain(timer::ALL).chain(account::OF_HYDRODYNAMICS).chain([account::EXTERNAL_POTENTIAL]);
        if self.supplied_extensions().any(|other| other.name == extension.name) {
            return Err(
                "two extensions have this name; give one of them a separate type that implements `FromParameters`"
                    .into(),
            );
        }
        check_name("name", extension.name, reserved_names.any(|other| other.replace(' ', "_") == extension.name))?;

        let mut known_sections = self.sections();
        for section in sections.iter().map(|section| &**section) {
            let get_type_id = |section: &dyn AnySection| (section as &dyn Any).type_id();
            let is_taken = known_sections
                .iter()
                .any(|(name, other)| *name == section.name() && get_type_id(*other) != get_type_id(section));
            check_name("section", section.name(), is_taken || TOP_LEVEL_KEYS.contains(&section.name()))?;
            let mut keys = Vec::new();
            section.boxed_clone().visit(&mut |field| keys.push(field.name));
            keys.into_iter().try_for_each(|key| check_name("key", key, false))?;
            known_sections.push((section.name(), section));
        }

        let mut columns = self.history_columns();
        for column in extension.columns {
            check_name("history column", column.name, columns.iter().any(|other| other.name == column.name))?;
            columns.push(*column);
        }
        Ok(())
    }
}

fn check_name(category: &str, name: &str, is_taken: bool) -> Result<(), String> {
    let is_allowed = |byte: u8| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'_';
    if name.is_empty() || !name.bytes().all(is_allowed) {
        Err(format!("its {category} `{name}` must consist of small letters, digits and underscores"))
    } else if is_taken {
        Err(format!("its {category} `{name}` is taken; choose another"))
    } else {
        Ok(())
    }
}
