//! The state of a user at a glance.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::Member;
use rolecall_model::wire::{PasswordKind, Status};

use crate::console::state::{now, use_directory};
use crate::console::ui::{Badge, Tone};

#[component]
pub(crate) fn UserBadges(user: Arc<Member>) -> impl IntoView {
    let directory = use_directory().get_untracked();
    let is_active = user.status == Status::Active;
    let (ways, is_invited) = (user.ways(), user.ways().is_invited(now()));
    let badges = [
        (is_active, Tone::Good, "Active"),
        (!is_active, Tone::Danger, "Disabled"),
        (directory.is_throttled(&user), Tone::Danger, "Throttled"),
        (ways.service, Tone::Plain, "Service account"),
        (is_invited, Tone::Accent, "Invited"),
        (ways.link_expires.is_some() && !is_invited, Tone::Warning, "Link expired"),
        (!ways.service && !is_invited && !directory.can_sign_in(&user), Tone::Warning, "No way to sign in"),
        (!user.declared, Tone::Warning, "Not in the file"),
        (user.password == PasswordKind::Legacy, Tone::Warning, "Legacy hash"),
        (user.password == PasswordKind::Unusable, Tone::Warning, "Unusable password"),
        (user.provider != "file", Tone::Plain, &user.provider),
        (user.totp, Tone::Plain, "Second factor"),
    ];
    let shown = badges.into_iter().filter(|(applies, ..)| *applies);
    view! { <div class="chips">{shown.map(|(_, tone, text)| view! { <Badge tone text /> }).collect_view()}</div> }
}
