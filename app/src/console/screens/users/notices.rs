//! What someone who reads the list of users should know about where they come from.

use leptos::prelude::*;
use rolecall_model::Member;
use rolecall_model::wire::{Provider, RoleSource};

use crate::console::parts::People;
use crate::console::state::{now, use_console, use_directory};
use crate::console::ui::{Banner, Tone};
use crate::listings::impact::Sample;
use crate::words::count;

#[component]
pub(super) fn DirectoryNotices() -> impl IntoView {
    let directory = use_directory();
    move || {
        let (providers, errors) = (directory.get().providers.clone(), directory.get().file_errors);
        let message = format!("The users file has {}; those entries are ignored.", count(errors, "error"));
        let is_invited = |user: &Member| user.ways().is_invited(now());
        let invited = Sample::of(
            directory.get().users().iter().filter(|(user, _)| is_invited(user)).map(|(user, _)| &user.login),
            8,
        );
        let pending = format!(
            "{} not been used yet",
            if invited.total == 1 { "One link has".into() } else { format!("{} links have", invited.total) }
        );
        view! {
            {(invited.total > 0).then(|| view! { <Banner>{pending} <People sample=invited /></Banner> })}
            {providers.into_iter().map(|provider| view! { <ProviderNotices provider /> }).collect_view()}
            {(errors > 0).then(|| view! { <Trouble message /> })}
        }
    }
}

#[component]
fn ProviderNotices(provider: Provider) -> impl IntoView {
    let Provider { id, roles, error, .. } = provider;
    let verb = match roles {
        RoleSource::None => None,
        RoleSource::Extends => Some("add to"),
        RoleSource::Overrides => Some("replace"),
    };
    let power = verb.map(|verb| format!("The provider {id} can {verb} the roles of the file when a user signs in."));
    view! {
        {error.map(|error| view! { <Trouble message=format!("The provider {id} has a problem: {error}.") /> })}
        {power.map(|power| view! { <Banner tone=Tone::Warning>{power}</Banner> })}
    }
}

#[component]
fn Trouble(message: String) -> impl IntoView {
    let status = use_console().router.href("/status");
    view! { <Banner tone=Tone::Warning>{message} " " <a href=status>"Details"</a></Banner> }
}
