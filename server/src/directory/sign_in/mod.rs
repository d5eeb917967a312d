//! Signing in: the chain of providers, which account an identity enters, second factors and throttling.
//!
//! No answer from here tells why a sign-in was refused; the audit log does.

mod account;
mod admission;
mod chain;
mod code_flow;
mod first_administrator;
mod own_password;
mod password;
mod second_factor;
mod session;
mod throttling;

pub(super) use admission::Admission;
pub use second_factor::CodeAccepted;
pub use session::SignedIn;

use super::commit::Keeper;
use super::credentials::{Credentials, Passwords};
use crate::auth::{Identity, Providers};
use crate::config::Config;

pub(super) struct SignIn<'a> {
    pub(super) keeper: &'a Keeper,
    pub(super) config: &'a Config,
    pub(super) providers: &'a Providers,
    pub(super) admission: &'a Admission,
    pub(super) passwords: Passwords<'a>,
    pub(super) credentials: Credentials<'a>,
}

impl SignIn<'_> {
    /// The login that `identity` would sign in as, or why it would be refused.
    pub(super) fn account_for(&self, identity: &Identity) -> Result<String, String> {
        account::resolve(&self.keeper.snapshot(), identity)
    }
}
