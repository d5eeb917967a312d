//! What happened: revisions, status history and the audit log.

use super::{Millis, RightsChange, Status};

wire! {
    /// A state of the users file.
    pub struct Revision {
        /// Its number, from 1.
        pub number: i64,
        /// When it was saved or noticed.
        pub at: Millis,
        /// The login of its author. Empty for an edit made on disk.
        pub author: String,
        /// `console`, `api`, `cli`, `file` or `server`.
        pub via: String,
        /// What it did.
        pub summary: String,
        /// The number of users whose rights it changed.
        pub affected: i64,
    }

    /// A step of a user's life cycle.
    pub struct StatusChange {
        /// When it happened.
        pub at: Millis,
        /// The status from then on.
        pub status: Status,
        /// Who caused it.
        pub actor: String,
        /// Why.
        pub reason: String,
    }

    /// An entry of the audit log.
    pub struct AuditEntry {
        /// Entries sort by it. Pass it as `before` to get older ones.
        pub id: i64,
        /// When it happened.
        pub at: Millis,
        /// Who did it. Empty for an edit made on disk, or a caller who is not signed in.
        pub actor: String,
        /// `console`, `api`, `cli`, `file` or `server`.
        pub via: String,
        /// The address that the request came from.
        pub address: String,
        /// What happened, such as `user.update` or `login.failure`.
        pub action: String,
        /// The user or role that it happened to.
        pub subject: String,
        /// More about it.
        pub detail: String,
        /// The rights that the subject gained and lost.
        pub rights: RightsChange,
    }
}
