//! The rights model of Rolecall: what a list of permissions grants, why, and what a change to it does.
//!
//! The crate has no I/O, clock or async code, so the server and the browser run the very same rules.
//!
//! ```
//! use rolecall_model::{Catalog, Policy, RoleDefinition, Roles, split_list};
//!
//! let catalog = Catalog::default();
//! let node_read = catalog.right("node_read").ok_or("unknown right")?;
//! let roles = Roles::new(catalog, vec![RoleDefinition::new("ops", "inventory, rule_all")]);
//! let policy = Policy::new(roles.into(), true, [("ada", split_list("ops"))]);
//!
//! assert!(policy.allows("ada", node_read));
//! assert!(!policy.allows("nobody", node_read));
//! assert_eq!(policy.roles().chain(&["ops"], node_read), Some(vec!["ops".into(), "inventory".into()]));
//! # Ok::<(), &str>(())
//! ```

mod access;
mod catalog;
mod completion;
mod coverage;
mod diagnostics;
mod explain;
pub mod guards;
mod impact;
mod names;
mod overview;
mod policy;
mod population;
mod predefined;
mod renaming;
mod rights;
mod roles;
pub mod routes;
mod suggest;
mod tenants;
mod terms;
mod time;
pub mod wire;

pub use access::{
    Access, AccessChange, AccessImpact, Assignment, EndChange, FileEntry, Profile, Reach, TokenTerms, WayChange, WayIn,
};
pub use catalog::{Catalog, InvalidObject};
pub use completion::{Completion, Problem};
pub use coverage::Coverage;
pub use diagnostics::{Code, Finding, Severity, Subject, findings};
pub use explain::WayTo;
pub use impact::{Delta, Impact};
pub use names::{
    InvalidName, MAX_LOGIN_BYTES, fold_case, nearest, plain_letters, same_name, split_list, validate_login,
    validate_permission, validate_role_name,
};
pub use overview::{Member, Overview, UnusableUpdate};
pub use policy::{Policy, Standing};
pub use population::Population;
pub use predefined::{ADMINISTRATOR, NO_RIGHTS};
pub use renaming::Renaming;
pub use rights::{Operation, Right, Rights};
pub use roles::{Meaning, Rejection, RoleDefinition, Roles};
pub use tenants::Tenants;
pub use terms::{End, Term, split_at_word, until};
pub use time::{parse_length, parse_moment, parse_time, write_time};
