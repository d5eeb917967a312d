//! The live snapshot of users, sessions and tokens, and the one path by which anything changes.
//!
//! A request loads the [`Snapshot`] through an atomic pointer and needs nothing else. A write goes through
//! `write.rs`: it takes the database's lock, catches up with other processes, works on a copy of the snapshot,
//! replaces the file, commits, and publishes the copy.

mod background;
mod change;
mod cleanup;
mod commit;
mod error;
mod external;
mod history;
mod prepare;
mod reload;
mod second_factor;
mod sessions;
mod setup;
mod sign_in;
mod state;
mod tokens;
mod transfer;

use std::sync::Arc;

use rolecall_model::wire;
use tokio::sync::Semaphore;

pub use error::Error;
pub use second_factor::CodeAccepted;
pub use sign_in::SignedIn;
pub use state::{Actor, Caller, Credential, Person, Snapshot, Via};
pub use transfer::{move_to_postgres, restore};

use self::commit::Keeper;
use crate::auth::password::Scheme;
use crate::auth::{Hasher, Providers};
use crate::clock::Clock;
use crate::config::{Config, Paths};
use crate::store::Store;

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
    keeper: Keeper,
    /// Bounds the queries that unknown cookies and tokens cause on a replica.
    second_looks: Semaphore,
    hasher: Hasher,
    admission: sign_in::Admission,
}

impl Directory {
    /// Opens the database and loads what it holds. [`Directory::reload`] then takes in the users file.
    pub async fn open(paths: &Paths, config: Config, clock: Clock) -> Result<Self> {
        let providers = Providers::new(&config, clock.clone())?;
        let keeper = Keeper::open(paths, &config, clock.clone()).await?;
        let hasher =
            Hasher::start().map_err(|error| Error::Unavailable(format!("no thread could be started: {error}")))?;
        Ok(Self {
            store: keeper.store.clone(),
            keeper,
            second_looks: Semaphore::new(4),
            admission: sign_in::Admission::new(hasher.threads()),
            hasher,
            config,
            clock,
            providers,
        })
    }

    /// The state now. It never changes; the next request gets the next one.
    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.keeper.snapshot()
    }

    /// False on a replica that has not reached PostgreSQL for too long, and so may have missed a revocation.
    pub fn is_current(&self) -> bool {
        self.keeper.is_current()
    }

    /// Takes in what other processes and replicas have written.
    pub async fn sync(&self) -> Result<()> {
        self.keeper.sync().await
    }

    /// Takes in an edit made on disk. If the file cannot be read, the last good state stays in force.
    pub async fn reload(&self) -> Result<()> {
        self.keeper.reload().await
    }

    /// Whether the users file has gone from where it once was.
    pub fn has_lost_its_file(&self) -> bool {
        self.keeper.has_lost_its_file()
    }

    /// Why the users file cannot be written, if so.
    pub fn obstacle(&self) -> Option<String> {
        self.keeper.obstacle()
    }

    /// Applies a set of changes: all of them or none.
    pub async fn change(&self, actor: &Actor, mut set: wire::ChangeSet) -> Result<wire::Outcome> {
        let reversals = self.prepare(&mut set, false).await?;
        self.keeper.save(actor, |edit| edit.apply(&set, &reversals)).await
    }

    /// What [`Directory::change`] would do, with the lines of the file. What the guards would say is in the notes.
    pub async fn preview(&self, caller: &Caller, mut set: wire::ChangeSet) -> Result<wire::Outcome> {
        let reversals = self.prepare(&mut set, true).await?;
        self.keeper.preview(caller, |edit| edit.apply(&set, &reversals))
    }

    /// Everything that the console works from.
    pub fn describe(&self, snapshot: &Snapshot) -> wire::Directory {
        snapshot.describe(state::Surroundings {
            now: self.clock.now(),
            location: self.keeper.location(),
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
