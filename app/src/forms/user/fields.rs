//! The fields of a user, as text.

use rolecall_model::split_list;
use rolecall_model::wire::User;
use serde_json::Value;

use crate::forms::differences;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Field {
    Login,
    Permissions,
    Tenants,
    Name,
    Email,
    Provider,
    Password,
}

impl Field {
    const ALL: [Self; 7] =
        [Self::Login, Self::Permissions, Self::Tenants, Self::Name, Self::Email, Self::Provider, Self::Password];

    /// Whether saving `typed` would leave `saved` as it is.
    pub(super) fn says_the_same(self, typed: &str, saved: &str) -> bool {
        match self {
            Self::Permissions => split_list(typed).eq(split_list(saved)),
            Self::Password => typed == saved,
            _ => typed == saved || typed.trim() == saved,
        }
    }
}

/// What the text of [`Field::Password`] is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum GivenAs {
    #[default]
    Clear,
    Hash,
    /// It is ignored, and the password goes.
    Removed,
}

/// A piece of personal information with a name of its own.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct FreeField {
    pub(crate) name: String,
    pub(crate) value: String,
}

#[derive(Clone, Default)]
pub(crate) struct Texts {
    fields: [String; Field::ALL.len()],
    pub(crate) given_as: GivenAs,
    pub(crate) free: Vec<FreeField>,
}

impl Texts {
    pub(super) fn blank(tenants: &str) -> Self {
        let mut texts = Self::default();
        texts.set(Field::Tenants, tenants.into());
        texts.set(Field::Provider, "file".into());
        texts
    }

    pub(super) fn of(user: &User) -> Self {
        let tenants = user.tenants.as_deref().unwrap_or(if user.declared { "*" } else { "" });
        let mut texts = Self::blank(tenants.trim_matches(','));
        texts.set(Field::Login, user.login.clone());
        texts.set(Field::Permissions, user.permissions.join(", "));
        texts.set(Field::Name, user.info.name.clone().unwrap_or_default());
        texts.set(Field::Email, user.info.email.clone().unwrap_or_default());
        texts.set(Field::Provider, user.provider.clone());
        let as_text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
        let free =
            user.info.other_info.iter().map(|(name, value)| FreeField { name: name.clone(), value: as_text(value) });
        Self { free: free.collect(), ..texts }
    }

    pub(crate) fn get(&self, field: Field) -> &str {
        &self.fields[field as usize]
    }

    pub(crate) fn set(&mut self, field: Field, text: String) {
        self.fields[field as usize] = text;
    }

    /// The free fields that are not blank.
    pub(super) fn filled_in(&self) -> impl Iterator<Item = &FreeField> {
        self.free.iter().filter(|field| **field != FreeField::default())
    }

    /// Takes from `new` each field that still reads as in `untouched`. Text that says the same stays as typed, since
    /// someone may be in the middle of it.
    pub(super) fn follow(&mut self, untouched: &Self, new: &Self) {
        for field in Field::ALL {
            let typed = self.get(field);
            if field.says_the_same(typed, untouched.get(field)) && !field.says_the_same(typed, new.get(field)) {
                self.set(field, new.get(field).into());
            }
        }
        let is_spent = untouched.given_as != new.given_as && self.get(Field::Password).is_empty();
        if is_spent && self.given_as == untouched.given_as {
            self.given_as = new.given_as;
        }
        if self.filled_in().eq(untouched.filled_in()) && !self.filled_in().eq(&new.free) {
            self.free.clone_from(&new.free);
        }
    }

    pub(super) fn differences(&self, new: &Self) -> Vec<String> {
        let of_field = |field| differences::of_text(&format!("{field:?}"), self.get(field), new.get(field));
        let of_free = (self.free != new.free).then(|| "The free fields changed".into());
        Field::ALL.into_iter().filter_map(of_field).chain(of_free).collect()
    }
}
