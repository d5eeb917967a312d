//! What an external provider adds to a user's entry, or puts in its place.

use serde::{Deserialize, Serialize};

use crate::roles::Roles;
use crate::tenants::Tenants;
use crate::wire::Provided;

/// What a provider last said of someone, in the names that the properties map it to.
///
/// It holds for any set of roles: a name that is no role today counts once a role has that name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Assignment {
    provided: Provided,
    /// Whether it counts only for a user whom the file declares.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    needs_entry: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    phrase: Option<Phrase>,
}

/// A claim such as `viewer operator`, which may be one name or several.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
struct Phrase {
    text: String,
    /// The words that no mapping knows.
    unmapped: Vec<String>,
    /// What is assigned if it is several names.
    split: Provided,
}

impl Phrase {
    /// Splitting must not invent a name, so every word has to be known exactly as it is written.
    fn is_several(&self, roles: &Roles) -> bool {
        let is_role = |name: &String| roles.role_name(name) == Some(name);
        !is_role(&self.text) && self.unmapped.iter().all(is_role)
    }
}

impl Assignment {
    /// With `needs_entry`, it counts only for a user whom the file declares.
    pub fn new(provided: Provided, needs_entry: bool) -> Self {
        Self { provided, needs_entry, phrase: None }
    }

    /// Notes that the roles came as one `text` with spaces. They are `split` instead while each of its `unmapped`
    /// words is a role, and the text as a whole is none.
    pub fn or_split(self, text: String, unmapped: Vec<String>, split: Vec<String>) -> Self {
        let split = Provided { roles: split, ..self.provided.clone() };
        Self { phrase: Some(Phrase { text, unmapped, split }), ..self }
    }

    /// What counts under `roles`, for a user whom the file does or does not declare.
    pub(super) fn in_force(&self, roles: &Roles, is_declared: bool) -> Option<&Provided> {
        let split = self.phrase.as_ref().filter(|phrase| phrase.is_several(roles)).map(|phrase| &phrase.split);
        Some(split.unwrap_or(&self.provided)).filter(|_| is_declared || !self.needs_entry)
    }

    /// What counts, with only the names that are roles, each spelt as it is declared.
    pub fn resolved(&self, roles: &Roles, is_declared: bool) -> Option<Provided> {
        let provided = self.in_force(roles, is_declared)?;
        let names = roles.role_names(&provided.roles).into_iter().map(String::from).collect();
        Some(Provided { roles: names, ..provided.clone() })
    }
}

impl Provided {
    /// The list in force for a user whose file entry lists `file`.
    ///
    /// A provider assigns roles only: a name that is a right, or unknown, is left out.
    pub fn list<'a>(
        provided: Option<&'a Self>,
        roles: &Roles,
        file: impl IntoIterator<Item = &'a str>,
    ) -> impl Iterator<Item = &'a str> {
        let keeps_file = !provided.is_some_and(|provided| provided.roles_override);
        let assigned = provided.into_iter().flat_map(|provided| &provided.roles).map(String::as_str);
        file.into_iter().filter(move |_| keeps_file).chain(assigned.filter(|name| roles.role_name(name).is_some()))
    }

    /// The tenants in force for a user who has `file` without the provider.
    pub fn tenants(provided: Option<&Self>, file: Tenants) -> Tenants {
        let Some(provided) = provided else { return file };
        let own = if provided.tenants_override { Vec::new() } else { file.items() };
        Tenants::from_items(own.into_iter().chain(provided.tenants.iter().map(String::as_str)))
    }
}
