//! Ways in: what a client needs besides the directory to work out access, and who holds a right through which.

use std::collections::BTreeMap;

use super::{Millis, Status, Token};
use crate::access::{Assignment, TokenTerms};

wire! {
    /// What access follows from that the users of the directory do not show.
    #[derive(Default)]
    #[non_exhaustive]
    pub struct WaysIn {
        /// By login, for the users who have any.
        pub users: BTreeMap<String, UserWays>,
        /// The login of the root admin, if there is one.
        pub root_admin: Option<String>,
        /// The administrators whose account goes to whoever an external provider first signs in under their login.
        pub unclaimed_administrators: Vec<String>,
        /// The owners of suspended tokens who are back in the file, each with the names of those tokens.
        pub suspended_tokens: BTreeMap<String, Vec<String>>,
        /// The users who have failed to sign in so often that they must wait between attempts, and until when.
        pub throttled: BTreeMap<String, Millis>,
        /// By provider, what has gone wrong for some people while it works for others.
        #[serde(default)]
        pub provider_remarks: BTreeMap<String, Vec<String>>,
        /// When the database was found to have lost writes, if that was within the last week.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub lost_writes: Option<Millis>,
        /// The ids of the guards of the file that do not hold.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub broken_guards: Vec<String>,
        /// Whether `rolecall.security.strict` is on.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub strict_security: bool,
    }

    /// One user's ways in besides their entry.
    #[derive(Default)]
    #[non_exhaustive]
    pub struct UserWays {
        /// What their provider last said, mapped by the properties.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub assignment: Option<Assignment>,
        /// Their tokens, less those that are suspended or that the properties forbid.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub tokens: Vec<TokenLimits>,
        /// When a token of theirs was last used, to within a day.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub token_used: Option<Millis>,
        /// When their one-time link expires or expired, if it is unused.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub link_expires: Option<Millis>,
        /// Whether they have a passkey.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub passkey: bool,
        /// Whether it is a service account.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub service: bool,
    }

    /// What limits a token.
    #[non_exhaustive]
    pub struct TokenLimits {
        /// Its name.
        pub name: String,
        /// The provider that had signed its owner in when it was made.
        pub made_through: String,
        /// The list that narrows it.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub permissions: Option<Vec<String>>,
        /// When it stops working.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub expires: Option<Millis>,
    }

    /// A token as it is listed.
    #[non_exhaustive]
    pub struct ListedToken {
        /// The token.
        #[serde(flatten)]
        pub token: Token,
        /// Whether it rests: from when its owner dropped out of the file until an administrator restores it, or
        /// while their directory cannot confirm them.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub suspended: bool,
        /// The rights that its list names and that it cannot use, since its owner lacks them.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub unusable: Vec<String>,
    }

    /// A right that a user holds, why, and through which ways in.
    #[non_exhaustive]
    pub struct Holding {
        /// The user, or the root admin.
        pub login: String,
        /// The right.
        pub right: String,
        /// The roles that lead from the user's list to the permission that grants it.
        pub chain: Vec<String>,
        /// A disabled user holds the right but cannot use it.
        pub status: Status,
        /// The ways in that have it, unless all do: `file password`, the id of a provider, `token` and a name, or
        /// `root admin`.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub ways: Vec<String>,
        /// When they lose it, if they hold it only by grants that end.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub until: Option<Millis>,
    }
}

impl UserWays {
    /// Whether they have a one-time link that still works at the time `now`.
    pub fn is_invited(&self, now: Millis) -> bool {
        self.link_expires.is_some_and(|end| now < end)
    }
}

impl ListedToken {
    /// A token with its state.
    pub fn new(token: Token, suspended: bool) -> Self {
        Self { token, suspended, unusable: Vec::new() }
    }
}

impl TokenLimits {
    /// The same, as access is worked out from it.
    pub fn terms(&self) -> TokenTerms<'_> {
        TokenTerms::new(&self.name, &self.made_through, self.permissions.as_deref(), self.expires)
    }
}

impl From<&TokenTerms<'_>> for TokenLimits {
    fn from(terms: &TokenTerms<'_>) -> Self {
        Self {
            name: terms.name.into(),
            made_through: terms.made_through.into(),
            permissions: terms.permissions.as_ref().map(|list| list.iter().map(|&item| item.to_owned()).collect()),
            expires: terms.expires,
        }
    }
}
