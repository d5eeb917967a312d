//! What a server does before it answers.

use super::Upkeep;
use super::followed_file::claim_file;
use crate::config::ROOT_PROVIDER;
use crate::directory::state::{Actor, Via};
use crate::directory::{Error, Result};

impl Upkeep<'_> {
    /// Brings the installation into service: reads and migrates the file, and drops what the properties no longer back.
    pub(crate) async fn start(&self) -> Result<()> {
        claim_file(self.keeper, true)?;
        match self.keeper.reload().await {
            Err(error @ Error::BrokenFile(_)) if self.keeper.has_lost_its_file() => return Err(error),
            Ok(()) | Err(Error::BrokenFile(_)) => {}
            Err(error) => return Err(error),
        }
        if let Err(error) = self.keeper.migrate_hash_attribute().await {
            tracing::warn!(error = error.to_string(), "the hash attribute of the users file was not migrated");
        }
        if !self.keeper.snapshot().needs_setup() {
            self.credentials.forget_setup_keys().await?;
        }
        let (config, providers) = (self.config, self.config.provider_ids());
        let assigns = |provider: &str| match self.providers.oauth_of(provider) {
            Some(client) => client.registration.roles.is_some() || client.registration.tenants.is_some(),
            None => {
                provider == crate::config::LDAP_PROVIDER
                    && config.ldap.as_ref().is_some_and(|ldap| ldap.groups.is_some())
            }
        };
        self.keeper
            .record(&Actor::local(Via::Server, ""), |copy| {
                for session in copy.open_sessions(|session| {
                    session.provider != ROOT_PROVIDER && !providers.contains(&session.provider)
                }) {
                    copy.end_session(session, "its provider is no longer configured");
                }
                for account in copy
                    .before
                    .clone()
                    .accounts()
                    .filter(|account| account.provided.is_some() && !assigns(&account.provider))
                {
                    copy.update(&account.login, |account| account.provided = None);
                    copy.audit("user.rights", &account.login, format!("{} no longer assigns roles", account.provider));
                }
                Ok(())
            })
            .await
    }
}
