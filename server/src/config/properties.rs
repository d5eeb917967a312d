//! The keys and raw values of a properties file and its `.d` folder, each with its place.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::{fs, io};

use encoding_rs::{UTF_8, WINDOWS_1252};
use rolecall_model::nearest;

use super::{environment, hocon, java};
use crate::encoding;

/// A configuration that cannot be used. The text names the place, the key and what is accepted.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ConfigError(pub String);

/// Every key under these is Rolecall's to read. The rest of Rudder's file is about other things.
const READ_IN_FULL: [&str; 5] =
    ["rolecall.", "rudder.auth.file.", "rudder.auth.ldap.", "rudder.auth.oauth2.", "rudder.auth.oidc."];

struct Entry {
    value: String,
    place: String,
    /// For a key that ends in `.file`: what that file holds, once it is asked for.
    content: OnceCell<String>,
    /// The place in the same file where the key was given another value before.
    overridden: Option<String>,
}

impl Entry {
    fn new(value: String, place: String) -> Self {
        Self { value, place, content: OnceCell::new(), overridden: None }
    }
}

/// Raw properties. They remember which keys were asked for, to warn about those that nobody reads.
#[derive(Default)]
pub struct Properties {
    entries: BTreeMap<String, Entry>,
    /// By name. They outrank the files.
    variables: BTreeMap<String, Entry>,
    /// The keys and the names of variables.
    asked: RefCell<BTreeSet<String>>,
    /// The first file of a secret that could not be read.
    failure: OnceCell<String>,
    warnings: RefCell<Vec<String>>,
}

impl Properties {
    /// Reads `path`, then the files of `<path>.d` in name order. The last value of a key wins.
    pub fn load(path: &Path) -> Result<Self, ConfigError> {
        let unreadable = |path: &Path, error: io::Error| ConfigError(format!("{}: {error}", path.display()));
        let mut folder = path.as_os_str().to_owned();
        folder.push(".d");
        let folder = PathBuf::from(folder);
        let mut overrides: Vec<PathBuf> = match fs::read_dir(&folder) {
            Ok(entries) => entries.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>(),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
            Err(error) => Err(error),
        }
        .map_err(|error| unreadable(&folder, error))?;
        overrides.sort();

        let mut properties = Self::default();
        match fs::read(path) {
            Ok(bytes) => properties.add(&path.display().to_string(), bytes, false)?,
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(unreadable(path, error)),
        }
        for file in overrides {
            if let Some(extension @ ("properties" | "prop" | "config")) =
                file.extension().and_then(|text| text.to_str())
            {
                let bytes = fs::read(&file).map_err(|error| unreadable(&file, error))?;
                properties.add(&file.display().to_string(), bytes, extension != "properties")?;
            }
        }
        Ok(properties)
    }

    /// Lets the environment of this process override what is there.
    pub(super) fn with_environment(mut self) -> Result<Self, ConfigError> {
        let variables =
            environment::of_process().map_err(|name| ConfigError(format!("{name}: this is not UTF-8 text")))?;
        for (name, value) in variables {
            if name == environment::PROPERTIES {
                self.add(&name, value.into(), false)?;
            } else {
                self.variables.insert(name.clone(), Entry::new(value, name));
            }
        }
        Ok(self)
    }

    /// Reads properties that are not in a file.
    pub fn from_text(text: &str) -> Result<Self, ConfigError> {
        let mut properties = Self::default();
        properties.add("properties", text.into(), false)?;
        Ok(properties)
    }

    fn add(&mut self, file: &str, bytes: Vec<u8>, is_hocon: bool) -> Result<(), ConfigError> {
        let at = |line: usize, message: &str| ConfigError(format!("{file}:{line}: {message}"));
        // Latin-1 is the encoding that Java gives a properties file. Text in it is almost never valid UTF-8.
        let guessed = encoding::marked(&bytes).is_none() && std::str::from_utf8(&bytes).is_err();
        let charset = encoding::marked(&bytes).unwrap_or(if guessed { WINDOWS_1252 } else { UTF_8 });
        let invalid = |before: &str| {
            at(
                before.matches('\n').count() + 1,
                &format!("this is not {} text; save the file as UTF-8", charset.name()),
            )
        };
        let text = encoding::decode(bytes, charset).map_err(|error| invalid(&error.before))?;
        if let Some((before, _)) = text.split_once('\0') {
            return Err(invalid(before));
        }
        let text = text.trim_start_matches('\u{feff}');
        let pairs = if is_hocon { hocon::parse(text) } else { java::parse(text) };
        for (line, key, value) in pairs.map_err(|(line, message)| at(line, &message))? {
            let is_ours = key.starts_with("rudder.auth.") || key.starts_with("rolecall.");
            if guessed && is_ours && !value.is_ascii() {
                self.warnings
                    .get_mut()
                    .push(format!("{file}:{line}: {key}: read as Latin-1, since the file is not UTF-8"));
            }
            // A byte-order mark or a pasted no-break space would otherwise hide a security setting.
            let key = key.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            if is_ours && key.matches('"').count() % 2 == 1 {
                let advice = "quotes do not protect a space, : or = here; put a backslash before it";
                self.warnings.get_mut().push(format!("{file}:{line}: {key}: this key has no effect: {advice}"));
                continue;
            }
            // Rudder's manual quotes the parts of a key that are no plain words, in either syntax.
            let key = key.replace('"', "");
            let earlier = self.entries.remove(&key).filter(|earlier| earlier.place.starts_with(&format!("{file}:")));
            let overridden = earlier.and_then(|earlier| {
                if earlier.value.trim() == value.trim() { earlier.overridden } else { Some(earlier.place) }
            });
            self.entries.insert(key, Entry { overridden, ..Entry::new(value, format!("{file}:{line}")) });
        }
        Ok(())
    }

    /// What gives `key` its value, and whether that names a file which holds it.
    fn source(&self, key: &str) -> Option<(&Entry, bool)> {
        let file_key = format!("{key}.file");
        let variable = |key: &str| self.variables.iter().find(|(name, _)| environment::stands_for(name, key));
        let found = [
            (variable(&file_key), true),
            (variable(key), false),
            (self.entries.get_key_value(&file_key), true),
            (self.entries.get_key_value(key), false),
        ];
        let mut found = found.into_iter().filter_map(|(found, is_file)| Some((found?, is_file))).peekable();
        let first = found.peek().map(|&((_, entry), is_file)| (entry, is_file));
        self.asked.borrow_mut().extend(found.map(|((name, _), _)| name.clone()));
        first
    }

    /// The value of `key` exactly as written. A file that holds it may end with a line break.
    pub(super) fn raw(&self, key: &str) -> Option<&str> {
        self.asked.borrow_mut().insert(key.into());
        let (entry, is_file) = self.source(key)?;
        if !is_file {
            return Some(&entry.value);
        }
        let read = || {
            // The value is not repeated: it may be the secret itself, given by mistake.
            let problem = match fs::read_to_string(entry.value.trim()) {
                Ok(content) if !content.trim().is_empty() => return content,
                Ok(_) => "the file named here is empty".into(),
                Err(error) => format!("the file named here cannot be read: {error}"),
            };
            self.failure.get_or_init(|| self.error(key, &problem).0);
            String::new()
        };
        Some(entry.content.get_or_init(read).trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']))
    }

    /// Fails if a file that should hold a value could not be read.
    pub(super) fn check_files(&self) -> Result<(), ConfigError> {
        self.failure.get().map_or(Ok(()), |failure| Err(ConfigError(failure.clone())))
    }

    /// The keys that start with `prefix`, without it, and their trimmed values.
    pub(super) fn under(&self, prefix: &str) -> Vec<(&str, &str)> {
        let in_files = self.entries.iter().filter_map(|(key, entry)| Some((key.strip_prefix(prefix)?, (key, entry))));
        let in_variables =
            self.variables.iter().filter_map(|(name, entry)| Some((environment::after(name, prefix)?, (name, entry))));
        let all: Vec<_> = in_files.chain(in_variables).collect();
        self.asked.borrow_mut().extend(all.iter().map(|(_, (name, _))| name.to_string()));
        let mut values = Vec::new();
        for (rest, (_, entry)) in all.into_iter().collect::<BTreeMap<_, _>>() {
            // People repeat the key of a mapping in the hope that its values add up.
            if let Some(place) = &entry.overridden {
                let problem = format!("this key is given twice, so its value at {place} has no effect");
                self.warn(&format!("{prefix}{rest}"), &problem);
            }
            match entry.value.trim() {
                "" => self.warn(
                    &format!("{prefix}{rest}"),
                    "this key has no value, and so no effect; a space, : or = within a key needs a backslash",
                ),
                value => values.push((rest, value)),
            }
        }
        values
    }

    /// Marks the keys that start with one of `prefixes` as read. Returns those that were not, and have a value.
    pub(super) fn mark_read(&self, prefixes: &[&str]) -> Vec<&str> {
        let mut asked = self.asked.borrow_mut();
        let under = self.entries.iter().filter(|(key, _)| prefixes.iter().any(|prefix| key.starts_with(prefix)));
        let unread = under.filter(|(key, entry)| asked.insert(key.to_string()) && !entry.value.trim().is_empty());
        unread.map(|(key, _)| key.as_str()).collect()
    }

    /// Warns once that the unread keys that start with one of `prefixes` have no effect, because of `reason`.
    pub(super) fn pass_over(&self, prefixes: &[&str], reason: &str) {
        let unread = self.mark_read(prefixes);
        match unread.as_slice() {
            [] => {}
            [key] => self.warn(key, &format!("this key has no effect, since {reason}")),
            [key, others @ ..] => {
                self.warn(key, &format!("this key has no effect, since {reason}; nor have {}", others.join(", ")));
            }
        }
    }

    pub(super) fn error(&self, key: &str, problem: &str) -> ConfigError {
        ConfigError(match self.source(key) {
            Some((entry, _)) => format!("{}: {key}: {problem}", entry.place),
            None => format!("{key}: {problem}"),
        })
    }

    pub(super) fn warn(&self, key: &str, problem: &str) {
        self.warnings.borrow_mut().push(self.error(key, problem).0);
    }

    /// Turns an invalid value into a warning and the default.
    pub(super) fn or_default<T>(&self, value: Result<T, ConfigError>, default: T) -> T {
        value.unwrap_or_else(|error| {
            self.warnings.borrow_mut().push(format!("{error}; the default applies"));
            default
        })
    }

    pub(super) fn into_warnings(self) -> Vec<String> {
        let asked = self.asked.borrow().clone();
        for key in self.entries.keys().filter(|key| !asked.contains(*key)) {
            let is_ours = READ_IN_FULL.iter().any(|prefix| key.starts_with(prefix));
            let meant = nearest(key, asked.iter().map(String::as_str));
            match meant {
                Some(meant) if is_ours || meant.eq_ignore_ascii_case(key) => {
                    self.warn(key, &format!("this key has no effect; did you mean {meant}?"));
                }
                _ if is_ours => self.warn(key, "this key has no effect"),
                _ => {}
            }
        }
        for name in self.variables.keys().filter(|name| !asked.contains(*name)) {
            if environment::after(name, "rolecall").or(environment::after(name, "rudder.auth")).is_some() {
                self.warnings.borrow_mut().push(format!("{name}: this variable has no effect"));
            }
        }
        self.warnings.into_inner()
    }
}
