//! The first administrator, created through a link that the server prints and that works once.

use rolecall_model::ADMINISTRATOR;
use rolecall_model::wire::{NewPassword, Secret, UserEdit};

use super::credentials::spent_link;
use super::sign_in::{Proof, SignedIn};
use super::{Actor, Directory, Error, Result};
use crate::auth::throttle::Client;

impl Directory {
    /// Creates the first administrator and signs them in.
    pub async fn set_up(&self, key: &str, login: &str, password: &str, client: &Client) -> Result<SignedIn> {
        self.check_setup_key(key).await?;
        self.passwords().scheme().check_new(password)?;
        let hash = self.passwords().hash(password).await?;
        let user = UserEdit {
            login: login.into(),
            password: Some(NewPassword::Hash(Secret(hash.clone()))),
            permissions: Some(vec![ADMINISTRATOR.into()]),
            ..UserEdit::default()
        };
        let actor = Actor::visitor(login, client.address);
        self.keeper
            .save(&actor, |edit| if self.needs_setup() { edit.create_user(&user) } else { Err(spent_link()) })
            .await?;
        self.credentials().forget_setup_keys().await?;
        self.open_session(&Proof::File(login.into(), hash), client, None).await?.map_err(Error::Forbidden)
    }
}
