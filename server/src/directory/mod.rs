//! The live snapshot of users, sessions and tokens, and the one path by which anything changes.
//!
//! A request loads the [`Snapshot`] through an atomic pointer and needs nothing else. A write goes through
//! `write.rs`: it takes the database's lock, catches up with other processes, works on a copy of the snapshot,
//! replaces the file, commits, and publishes the copy.

mod background;
mod change;
mod cleanup;
mod error;
mod external;
mod history;
mod reload;
mod save;
mod second_factor;
mod sessions;
mod setup;
mod sign_in;
mod state;
mod tokens;
mod transfer;
mod write;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering};

use arc_swap::ArcSwap;
use rolecall_model::wire;
use secrecy::ExposeSecret;
use tokio::sync::{Mutex, Semaphore};

pub use error::Error;
pub use second_factor::CodeAccepted;
pub use sign_in::SignedIn;
pub use state::{Actor, Caller, Credential, Person, Snapshot, Via};
pub use transfer::{move_to_postgres, restore};

use crate::auth::password::Scheme;
use crate::auth::{Hasher, Providers};
use crate::clock::Clock;
use crate::config::{Config, Paths};
use crate::store::{Store, StoreError};
use crate::users_file::{Location, UsersFile};

/// The result of anything that the directory does.
pub type Result<T> = std::result::Result<T, Error>;

/// One installation, as one process sees it.
#[derive(Debug)]
pub struct Directory {
    /// The properties.
    pub config: Config,
    /// The time.
    pub clock: Clock,
    /// The external providers.
    pub providers: Providers,
    /// The database. Anyone may read history and the audit log from it; only this module writes.
    pub store: Store,
    /// `None` when the document lives in PostgreSQL.
    disk: Option<Disk>,
    snapshot: ArcSwap<Snapshot>,
    /// Held by whoever replaces the snapshot.
    writer: Mutex<()>,
    /// When the database last answered.
    last_contact: AtomicI64,
    /// Bounds the queries that unknown cookies and tokens cause on a replica.
    second_looks: Semaphore,
    /// Set at start and by an edit on disk, until the diagnostics of the file are logged.
    has_unlogged_file: AtomicBool,
    hasher: Hasher,
    admission: sign_in::Admission,
}

/// The files of an installation on SQLite.
#[derive(Debug)]
struct Disk {
    users: Location,
    data: PathBuf,
}

async fn open_store(paths: &Paths, config: &Config) -> Result<Store> {
    Ok(match &config.database_url {
        Some(url) => Store::postgres(url.expose_secret()).await?,
        None => Store::in_directory(&paths.data).await?,
    })
}

impl Directory {
    /// Opens the database and loads what it holds. [`Directory::reload`] then takes in the users file.
    pub async fn open(paths: &Paths, config: Config, clock: Clock) -> Result<Self> {
        let providers = Providers::new(&config, clock.clone())?;
        let store = open_store(paths, &config).await?;
        let empty = UsersFile::empty(&config.catalog).map_err(|_| StoreError::Damaged("template"))?;
        let mut snapshot = Snapshot::new(empty.into(), state::Settings::new(&config).into());
        if let Some(changes) = store.changes(None).await? {
            snapshot.absorb(changes)?;
        }
        let hasher =
            Hasher::start().map_err(|error| Error::Unavailable(format!("no thread could be started: {error}")))?;
        Ok(Self {
            disk: config
                .database_url
                .is_none()
                .then(|| Disk { users: Location(paths.users.clone()), data: paths.data.clone() }),
            snapshot: ArcSwap::from_pointee(snapshot),
            writer: Mutex::default(),
            last_contact: clock.now().into(),
            second_looks: Semaphore::new(4),
            has_unlogged_file: true.into(),
            admission: sign_in::Admission::new(hasher.threads()),
            hasher,
            config,
            clock,
            providers,
            store,
        })
    }

    /// The state now. It never changes; the next request gets the next one.
    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.snapshot.load_full()
    }

    /// False on a replica that has not reached PostgreSQL for too long, and so may have missed a revocation.
    pub fn is_current(&self) -> bool {
        self.disk.is_some() || self.clock.now() - self.last_contact.load(Ordering::Relaxed) <= self.config.max_staleness
    }

    /// Everything that the console works from.
    pub fn describe(&self, snapshot: &Snapshot) -> wire::Directory {
        snapshot.describe(state::Surroundings {
            now: self.clock.now(),
            location: self.disk.as_ref().map_or_else(|| "PostgreSQL".into(), |disk| disk.users.0.display().to_string()),
            read_only: self.obstacle(),
            providers: self.providers.describe(&self.config),
            routes: self.config.web.routes.rules().to_vec(),
        })
    }

    /// The caller. Of the custom roles they see only those that they hold.
    pub fn me(&self, caller: &Caller) -> wire::Me {
        caller.describe(self.config.passwords.min_length)
    }

    fn scheme(&self) -> Scheme {
        Scheme::new(self.config.passwords, Some(&self.snapshot().file.document))
    }

    async fn hash(&self, password: &str) -> Result<String> {
        let (scheme, password) = (self.scheme(), password.to_owned());
        Ok(self.hasher.run(move || scheme.hash(&password)).await.ok_or(Error::Busy)??)
    }
}
