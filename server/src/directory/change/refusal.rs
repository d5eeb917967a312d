//! Why a write is not made.

use rolecall_model::guards::{BeyondTenants, Violation};

use crate::directory::Error;

#[derive(Debug)]
pub(crate) struct Refusal {
    pub(crate) error: Error,
    /// Set when a guard refuses: the user or role that it protects. Such a refusal goes to the audit log.
    pub(crate) guarded: Option<String>,
}

impl Refusal {
    pub(crate) fn by_guard(subject: &str, error: Error) -> Self {
        Self { error, guarded: Some(subject.into()) }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self { error, guarded: None }
    }
}

impl From<Violation> for Refusal {
    fn from(violation: Violation) -> Self {
        let subject = match &violation {
            Violation::MakesAdministrator(login)
            | Violation::ChangesAdministrator(login)
            | Violation::BeyondToken(login) => login.clone(),
            Violation::LastAdministrator => String::new(),
        };
        Self::by_guard(&subject, violation.into())
    }
}

impl From<BeyondTenants> for Refusal {
    fn from(beyond: BeyondTenants) -> Self {
        Self::by_guard(&beyond.login, Error::Forbidden(beyond.to_string()))
    }
}
