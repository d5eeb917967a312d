//! The first administrator, created through a link that the server prints and that works once.

use rolecall_model::ADMINISTRATOR;
use rolecall_model::wire::{NewPassword, Secret, UserEdit};

use super::sign_in::{Proof, SignedIn};
use super::{Actor, Directory, Error, Result, Via};
use crate::auth::secret;
use crate::auth::throttle::Client;
use crate::clock::DAY;
use crate::store::Digest;

const LINKS: &str = "setup:";

fn link_id(key: &str) -> String {
    format!("{LINKS}{}", Digest::of(key))
}

fn spent() -> Error {
    Error::Forbidden("this set-up link is wrong, has expired or was already used".into())
}

impl Directory {
    /// Whether the users file is sound and has no user at all.
    pub fn needs_setup(&self) -> bool {
        let snapshot = self.snapshot();
        snapshot.file_error.is_none() && snapshot.file.document.users().len() == 0
    }

    /// The key of a new set-up link, good for a day.
    pub async fn new_setup_key(&self) -> Result<Secret> {
        let key = secret::random();
        let mut write = self.keeper.begin().await?;
        let copy = write.working_copy(&Actor::local(Via::Server, ""));
        write.sql.count(&link_id(&key), copy.now, copy.now + DAY).await?;
        write.commit(copy).await?;
        Ok(Secret(key))
    }

    /// Refuses a key that opens nothing.
    pub async fn check_setup_key(&self, key: &str) -> Result<()> {
        let is_valid = self.needs_setup() && self.store.counter(&link_id(key), self.clock.now()).await?.total > 0;
        if is_valid { Ok(()) } else { Err(spent()) }
    }

    /// Creates the first administrator and signs them in.
    pub async fn set_up(&self, key: &str, login: &str, password: &str, client: &Client) -> Result<SignedIn> {
        self.check_setup_key(key).await?;
        self.scheme().check_new(password)?;
        let hash = self.hash(password).await?;
        let user = UserEdit {
            login: login.into(),
            password: Some(NewPassword::Hash(Secret(hash.clone()))),
            permissions: Some(vec![ADMINISTRATOR.into()]),
            ..UserEdit::default()
        };
        let actor = Actor::visitor(login, client.address);
        self.keeper
            .save(&actor, |edit| if self.needs_setup() { edit.create_user(&user) } else { Err(spent()) })
            .await?;
        self.forget_setup_keys().await?;
        self.open_session(&Proof::File(login.into(), hash), client, None).await?.map_err(Error::Forbidden)
    }

    pub(super) async fn forget_setup_keys(&self) -> Result<()> {
        let mut write = self.keeper.begin().await?;
        write.sql.forget_counters(LINKS).await?;
        let copy = write.working_copy(&Actor::local(Via::Server, ""));
        write.commit(copy).await
    }
}
