//! What has changed in the directory since a client last asked.

use super::{Millis, Provider, Rules, Source, User, WaysIn};
use crate::RoleDefinition;
use crate::routes::RouteRule;

wire! {
    /// The directory, less what the client has already.
    #[non_exhaustive]
    pub struct DirectoryUpdate {
        /// Send it as `since` to get what changes next.
        pub cursor: String,
        /// Send it back with a change, to be told if the change rests on outdated data.
        pub version: i64,
        /// The time of the server.
        pub now: Millis,
        /// Present when this is the whole directory, and replaces all that the client has.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub start: Option<FreshStart>,
        /// Edits of the list of custom roles, each counted in the list that the one before leaves.
        pub roles: Vec<RoleSplice>,
        /// The new and changed users, sorted by login.
        pub users: Vec<User>,
        /// The logins that are no user's any more, sorted.
        pub removed: Vec<String>,
        /// Its `users` go with those above; the rest is complete.
        pub ways_in: WaysIn,
        /// Where the users come from.
        pub source: Source,
        /// The providers, in the order in which they are asked.
        pub providers: Vec<Provider>,
        /// How many entries of the file are ignored because of an error.
        pub file_errors: usize,
    }

    /// What only the whole directory has.
    #[non_exhaustive]
    pub struct FreshStart {
        /// The objects and custom roles.
        pub rules: Rules,
        /// The route rules of the gate.
        pub routes: Vec<RouteRule>,
    }

    /// Some custom roles in place of others.
    #[non_exhaustive]
    pub struct RoleSplice {
        /// The position of the first.
        pub at: usize,
        /// How many go.
        pub removed: usize,
        /// Those that come.
        pub roles: Vec<RoleDefinition>,
    }
}

impl DirectoryUpdate {
    /// An update in which no user or role changes.
    pub fn new(cursor: String, version: i64, now: Millis, source: Source, providers: Vec<Provider>) -> Self {
        let (roles, users, removed, ways_in) = Default::default();
        Self { cursor, version, now, start: None, roles, users, removed, ways_in, source, providers, file_errors: 0 }
    }
}

impl FreshStart {
    /// With these rules and routes.
    pub fn new(rules: Rules, routes: Vec<RouteRule>) -> Self {
        Self { rules, routes }
    }
}

impl RoleSplice {
    /// `roles` in place of the `removed` ones from the position `at` on.
    pub fn new(at: usize, removed: usize, roles: Vec<RoleDefinition>) -> Self {
        Self { at, removed, roles }
    }
}
