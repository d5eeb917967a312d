//! The guards that a users file declares, and who breaks them.

use std::collections::BTreeMap;

use super::Millis;

wire! {
    /// A `<guard>` as it is written.
    #[derive(Default)]
    #[non_exhaustive]
    pub struct GuardDefinition {
        /// Its name.
        pub id: String,
        /// Its other attributes: `right`, `only`, `at-most`, `always`, `never-together`, `longest`, `except`, `note`.
        #[serde(flatten)]
        pub attributes: BTreeMap<String, String>,
    }

    /// A change to the guards. It needs an administrator.
    #[serde(deny_unknown_fields)]
    #[non_exhaustive]
    pub enum GuardChange {
        /// Adds a guard, or replaces the one with its id.
        Set(GuardDefinition),
        /// Removes the guard with this id.
        Delete(String),
    }

    /// A guard, and whether it holds.
    #[non_exhaustive]
    pub struct GuardStatus {
        /// As it is written.
        pub definition: GuardDefinition,
        /// What it asks, in words. Empty if it cannot be read.
        pub rule: String,
        /// How it is broken: new breaches first, and at most 50. Empty if it holds.
        pub breaches: Vec<Breach>,
        /// How many breaches there are.
        pub total: usize,
    }

    /// One way in which a guard does not hold.
    #[derive(Default)]
    #[non_exhaustive]
    pub struct Breach {
        /// The user. Absent when the guard cannot be read.
        pub login: Option<String>,
        /// What is the matter, with the user and the chain of roles.
        pub message: String,
        /// When it starts, if that is when a grant ends.
        pub from: Option<Millis>,
        /// Whether the change in question brings it about.
        pub is_new: bool,
    }
}

impl GuardDefinition {
    /// The attributes that list logins.
    pub const OF_LOGINS: [&str; 3] = ["only", "always", "except"];

    /// Stands among the attributes of a guard that is not well written in the file, and says why. XML has no such name.
    pub const FLAW: &str = "(flaw)";

    /// A guard with this id and these attributes.
    pub fn new(id: String, attributes: BTreeMap<String, String>) -> Self {
        Self { id, attributes }
    }

    /// The value of an attribute.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.get(name).map(String::as_str)
    }
}

impl GuardStatus {
    /// A line for each breach, that names the guard.
    pub fn lines(&self) -> impl Iterator<Item = (&Breach, String)> {
        self.breaches
            .iter()
            .map(|breach| (breach, format!("the guard {:?} is broken: {}", self.definition.id, breach.message)))
    }
}
