//! Signing in with a password.

use rolecall_model::MAX_LOGIN_BYTES;

use super::SignIn;
use super::chain::Proof;
use super::session::SignedIn;
use crate::auth::password::{MAX_PASSWORD_BYTES, PasswordError};
use crate::auth::throttle::Client;
use crate::directory::state::{Actor, Snapshot, Via};
use crate::directory::{Error, Result};
use crate::users_file::StoredHash;

/// The one answer to every refused password, whatever the reason.
const REFUSED: Error = Error::Unauthenticated("wrong login or password");

impl SignIn<'_> {
    /// Checks a login and password, and opens a session.
    pub(crate) async fn sign_in(&self, login: &str, password: &str, client: &Client) -> Result<SignedIn> {
        if login.len() > MAX_LOGIN_BYTES {
            return Err(Error::Invalid(format!("the login is longer than the limit of {MAX_LOGIN_BYTES} bytes")));
        }
        if password.len() > MAX_PASSWORD_BYTES {
            return Err(PasswordError::TooLong.into());
        }
        let snapshot = self.keeper.snapshot();
        // A phone's keyboard adds a space after a word.
        let is_spelt_so = snapshot.find(login).is_some() || snapshot.settings.root_login() == Some(login);
        let login = if is_spelt_so { login } else { login.trim() };
        let _turn = self.admission.enter(login).await?;
        let attempt = self.begin_attempt(login, client).await?;

        let reason = match self.authenticate(login, password).await? {
            Err(reason) => reason,
            Ok(proof) => match self.open_session(&proof, client, Some(&attempt)).await? {
                Err(reason) => reason,
                Ok(signed_in) => {
                    self.retire_legacy_hash(&proof, password).await;
                    return Ok(signed_in);
                }
            },
        };
        // People type their password in the wrong field, and it must not reach a log from there.
        let subject = known_as(&snapshot, login).unwrap_or(if is_plausible_login(login) { login } else { "(unknown)" });
        self.record_failure(
            self.keeper.begin().await?,
            &Actor::visitor("", client.address),
            "login.failure",
            subject,
            reason,
            &attempt.limits,
        )
        .await?;
        Err(REFUSED)
    }

    /// Replaces a legacy hash by a modern one, now that the password is known. The sign-in stands either way.
    async fn retire_legacy_hash(&self, proof: &Proof, password: &str) {
        let Proof::File(login, old) = proof else { return };
        if !self.config.passwords.rehash
            || !matches!(StoredHash::of(old), StoredHash::Legacy(_))
            || self.keeper.obstacle().is_some()
            || self.keeper.has_staged_edit()
        {
            return;
        }
        let rehash = async {
            let new = self.passwords.hash(password).await?;
            self.keeper.save(&Actor::local(Via::Server, ""), |edit| edit.rehash(login, old, &new)).await
        };
        if let Err(error) = rehash.await {
            tracing::warn!(login, error = error.to_string(), "a legacy hash could not be replaced");
        }
    }
}

/// The login that `typed` stands for, if the file, an account or the root admin has it.
fn known_as<'a>(snapshot: &'a Snapshot, typed: &'a str) -> Option<&'a str> {
    let root = snapshot.settings.root_login().filter(|&root| root == typed);
    let account = || snapshot.find_account(typed).map(|account| account.login.as_str());
    root.or_else(account).or_else(|| snapshot.file.policy.declaration(typed).map(|_| typed))
}

/// Whether a text that is no known login still looks like one, rather than like a password in the wrong field.
fn is_plausible_login(login: &str) -> bool {
    login.len() <= 64 && login.chars().all(|c| c.is_lowercase() || c.is_ascii_digit() || "._-@".contains(c))
}
