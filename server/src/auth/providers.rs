//! The external providers of an installation, and how each last fared.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use rolecall_model::wire::{Millis, Provider, RoleSource};
use secrecy::ExposeSecret;

use super::{Ldap, OAuthClient, ProviderError};
use crate::clock::{self, Clock};
use crate::config::{Config, ConfigError, LDAP_PROVIDER};
use crate::users_file::StoredHash;

#[derive(Debug, Default)]
struct Health {
    checked: Option<Millis>,
    /// Why the provider could not be reached.
    outage: Option<String>,
    /// What was wrong with its answer at the latest sign-in.
    complaint: Option<String>,
}

/// The clients of the configured providers.
#[derive(Debug)]
pub struct Providers {
    /// The directory.
    pub ldap: Option<Ldap>,
    /// The OIDC and OAuth2 registrations.
    pub oauth: Vec<OAuthClient>,
    health: Mutex<BTreeMap<String, Health>>,
    clock: Clock,
}

impl Providers {
    /// Builds the clients, and checks the settings that need more than parsing.
    pub fn new(config: &Config, clock: Clock) -> Result<Self, ConfigError> {
        if config.root.as_ref().is_some_and(|root| !StoredHash::of(root.hash.expose_secret()).is_usable(false)) {
            let problem = "the accepted values are bcrypt and argon2id hashes, as `rolecall hash` prints them";
            return Err(ConfigError(format!("rudder.auth.admin.password: {problem}")));
        }
        let timeout = clock::duration(config.provider_timeout);
        Ok(Self {
            ldap: config.ldap.as_ref().map(|ldap| Ldap::new(ldap, timeout)).transpose()?,
            oauth: config
                .registrations
                .iter()
                .map(|registration| OAuthClient::new(registration, timeout))
                .collect::<Result<_, _>>()?,
            health: Mutex::default(),
            clock,
        })
    }

    /// The client whose accounts have this provider id.
    pub fn oauth_of(&self, provider: &str) -> Option<&OAuthClient> {
        self.oauth.iter().find(|client| client.registration.provider_id() == provider)
    }

    fn update(&self, provider: &str, change: impl FnOnce(&mut Health)) {
        let mut all = self.health.lock().unwrap_or_else(PoisonError::into_inner);
        let health = all.entry(provider.into()).or_default();
        health.checked = Some(self.clock.now());
        change(health);
    }

    /// Notes whether a provider could be reached, and logs when that changes.
    pub fn note_outage(&self, provider: &str, error: Option<&ProviderError>) {
        let outage = error.map(ToString::to_string);
        self.update(provider, |health| {
            match &outage {
                _ if outage == health.outage => {}
                Some(error) => tracing::error!(provider, error, "a provider is failing"),
                None => tracing::info!(provider, "a provider answers again"),
            }
            health.outage = outage;
        });
    }

    /// Notes what was wrong with a provider's answer at a sign-in, or that nothing was.
    pub fn note_answer(&self, provider: &str, complaint: Option<String>) {
        if let Some(complaint) = &complaint {
            tracing::warn!(provider, complaint, "a provider's answer is not as configured");
        }
        self.update(provider, |health| health.complaint = complaint);
    }

    /// Tries every provider.
    pub async fn probe(&self) {
        if let Some(ldap) = &self.ldap {
            self.note_outage(LDAP_PROVIDER, ldap.probe().await.err().as_ref());
        }
        for client in &self.oauth {
            self.note_outage(&client.registration.provider_id(), client.probe().await.err().as_ref());
        }
    }

    /// The providers in order, with their health.
    pub fn describe(&self, config: &Config) -> Vec<Provider> {
        let health = self.health.lock().unwrap_or_else(PoisonError::into_inner);
        let describe = |id: String| {
            let overrides = match self.oauth_of(&id) {
                Some(client) => client.registration.roles.as_ref().map(|mapping| mapping.overrides),
                None => config
                    .ldap
                    .as_ref()
                    .filter(|_| id == LDAP_PROVIDER)
                    .and_then(|ldap| Some(ldap.groups.as_ref()?.overrides)),
            };
            let health = health.get(&id);
            Provider {
                roles: overrides.map_or(RoleSource::None, |overrides| {
                    if overrides { RoleSource::Overrides } else { RoleSource::Extends }
                }),
                checked: health.and_then(|health| health.checked),
                error: health.and_then(|health| health.outage.clone().or_else(|| health.complaint.clone())),
                id,
            }
        };
        config.provider_ids().into_iter().map(describe).collect()
    }
}
