//! How far back a snapshot can tell what changed.

use std::sync::Arc;

use rolecall_model::Roles;

#[derive(Clone, Debug, Default)]
pub(crate) struct Recent {
    /// The oldest version that changes can be told from.
    pub(super) horizon: i64,
    /// The latest version that changed the file, an account or a token. Sessions do not count.
    pub(super) changed: i64,
    /// The latest sets of roles before this one, each with its `roles_version`.
    pub(super) roles: Vec<(i64, Arc<Roles>)>,
}
