//! The tenants that a user may see.

use std::fmt;

use crate::names::split_list;

/// A user's tenants.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Tenants {
    /// Every tenant: `*`, or no `tenants` attribute.
    All,
    /// No tenant, whatever is added: `-`.
    Denied,
    /// These ids, perhaps none. A read-only id keeps its `:r` suffix.
    Listed(Vec<String>),
}

impl Tenants {
    /// No tenant, though more can be added.
    pub const NONE: Self = Self::Listed(Vec::new());

    /// The attribute for [`Tenants::NONE`]. A Rudder server drops an empty one when it saves, which then means all.
    pub const NONE_WRITTEN: &str = ",";

    /// Reads a `tenants` attribute. Malformed items and repeats are dropped.
    pub fn from_attribute(value: Option<&str>) -> Self {
        value.map_or(Self::All, |list| Self::from_items(split_list(list)))
    }

    /// Reads the items of a list of tenants.
    pub fn from_items<'a>(items: impl IntoIterator<Item = &'a str>) -> Self {
        let mut all = false;
        let mut seen = foldhash::HashSet::default();
        let mut ids = Vec::new();
        for item in items {
            match item {
                "-" => return Self::Denied,
                "*" => all = true,
                _ if Self::is_valid_item(item) && !item.ends_with(":none") => {
                    let id = item.strip_suffix(":rw").unwrap_or(item);
                    if seen.insert(id) {
                        ids.push(id.to_owned());
                    }
                }
                _ => {}
            }
        }
        if all { Self::All } else { Self::Listed(ids) }
    }

    /// Whether `item` is `*`, `-`, or an id with an optional `:r`, `:rw` or `:none`.
    pub fn is_valid_item(item: &str) -> bool {
        let (id, access) = item.split_once(':').unwrap_or((item, "rw"));
        matches!(item, "*" | "-")
            || (matches!(access, "r" | "rw" | "none")
                && id.starts_with(|c: char| c.is_ascii_alphanumeric())
                && id.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '-')))
    }

    /// The items that read back as these tenants.
    pub fn items(&self) -> Vec<&str> {
        match self {
            Self::All => vec!["*"],
            Self::Denied => vec!["-"],
            Self::Listed(ids) => ids.iter().map(String::as_str).collect(),
        }
    }

    /// The items that open something: ids, or `*` alone.
    pub fn names(&self) -> Vec<String> {
        self.opening().map(String::from).collect()
    }

    fn opening(&self) -> impl Iterator<Item = &str> {
        self.items().into_iter().filter(|&item| item != "-")
    }

    /// Whether these tenants open `item`. An id opens its read-only form too.
    fn opens(&self, item: &str) -> bool {
        match self {
            Self::All => true,
            Self::Denied => false,
            Self::Listed(ids) => ids.iter().any(|id| id == item || item.strip_suffix(":r") == Some(id)),
        }
    }

    /// Whether some tenant is open, and not all.
    pub(crate) fn is_limited_to_some(&self) -> bool {
        matches!(self, Self::Listed(ids) if !ids.is_empty())
    }

    /// Whether these open every tenant that `other` opens.
    pub fn covers(&self, other: &Self) -> bool {
        self == other || other.opening().all(|item| self.opens(item))
    }

    /// Whether both open the same, however they are written.
    pub fn opens_the_same_as(&self, other: &Self) -> bool {
        self.covers(other) && other.covers(self)
    }

    /// What either opens.
    pub fn union(&self, other: &Self) -> Self {
        if self.covers(other) { self.clone() } else { Self::from_items(self.opening().chain(other.opening())) }
    }

    /// What both open.
    pub fn intersection(&self, other: &Self) -> Self {
        let (own, theirs) = (self.opening(), other.opening());
        Self::from_items(own.filter(|item| other.opens(item)).chain(theirs.filter(|item| self.opens(item))))
    }

    /// What these open and `other` does not. Of all tenants, `*` remains.
    pub fn without(&self, other: &Self) -> Self {
        Self::from_items(self.opening().filter(|item| !other.opens(item)))
    }
}

/// As in Rudder's API: `all`, `none`, or the ids joined by commas.
impl fmt::Display for Tenants {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::All => f.write_str("all"),
            Self::Listed(ids) if !ids.is_empty() => f.write_str(&ids.join(",")),
            Self::Denied | Self::Listed(_) => f.write_str("none"),
        }
    }
}
