//! The form for the first administrator.

use leptos::prelude::*;

use super::{credentials, error_banner};

/// What the set-up page shows.
#[derive(Clone)]
pub struct Setup {
    /// The key of the one-time link.
    pub key: String,
    /// The login of the attempt before.
    pub login: String,
    /// Why that attempt failed.
    pub error: Option<String>,
    /// The fewest characters of the password.
    pub min_password_length: usize,
}

impl Setup {
    pub(super) fn view(self, base: &str) -> AnyView {
        view! {
            <p class="hint">"This account has every right. You can add the others from the console."</p>
            {error_banner(self.error)}
            <form class="stack" method="post" action=format!("{base}/setup")>
                <input type="hidden" name="key" value=self.key />
                {credentials(self.login, "new-password", true)}
                <p class="hint">{format!("Use at least {} characters.", self.min_password_length)}</p>
                <button class="primary">"Create administrator"</button>
            </form>
        }
        .into_any()
    }
}
