//! Who gains and who loses which rights.

use leptos::prelude::*;
use rolecall_model::wire::{TenantsChange, UserImpact};

use super::people::People;
use crate::console::ui::{Banner, Button, Chip, Empty, Look, Tone};
use crate::listings::impact::{Sample, Summary};
use crate::words::count;

/// How many more groups and logins a click shows.
const MORE: usize = 100;

/// Shows what `summarise` gives for a number of extra entries, and again whenever what it reads changes.
#[component]
pub(crate) fn Impact(summarise: Callback<usize, Summary>) -> impl IntoView {
    let extra = RwSignal::new(0);
    let summary = Memo::new(move |_| summarise.run(extra.get()));
    let details = move || {
        let is_cut_short = summary.read().is_cut_short();
        let Summary { users, groups, new_administrators, left_with_nothing } = summary.get();
        view! {
            <Alarm label="Becoming an administrator" sample=new_administrators />
            <Alarm label="Losing every right" sample=left_with_nothing />
            <div class="impact-total">{format!("{} affected", count(users, "user"))}</div>
            {groups.into_iter().map(|(change, sample)| view! { <Group change sample /> }).collect_view()}
            {is_cut_short.then(|| view! { <Button look=Look::Link on_press=move || *extra.write() += MORE>"Show more"</Button> })}
        }
    };
    let is_anyone_affected = move || summary.read().users > 0;
    view! {
        <div class="impact">
            <Show when=is_anyone_affected fallback=|| view! { <Empty>"Nobody gains or loses a right."</Empty> }>{details}</Show>
        </div>
    }
}

#[component]
fn Alarm(label: &'static str, sample: Sample) -> impl IntoView {
    let headline = format!("{label}: {}", count(sample.total, "user"));
    (sample.total > 0).then(|| view! { <Banner tone=Tone::Danger>{headline} <People sample /></Banner> })
}

/// Users who fare alike, by way in where those differ.
#[component]
fn Group(change: UserImpact, sample: Sample) -> impl IntoView {
    let UserImpact { gained, lost, tenants, ways, disabled, .. } = change;
    let overall = ways.is_empty().then(|| view! { <SignedRights gained lost tenants /> });
    let by_way = ways.into_iter().map(|way| {
        view! {
            <span class="hint">"Through " {way.way}</span>
            <SignedRights gained=way.gained lost=way.lost tenants=way.tenants />
        }
    });
    view! {
        <div class="impact-group">
            <People sample />
            {overall}
            {by_way.collect_view()}
            {disabled.then(|| view! { <span class="hint">"Disabled, so none of it can be used"</span> })}
        </div>
    }
}

/// Gained and lost rights, told apart by sign as well as colour.
#[component]
pub(crate) fn SignedRights(gained: Vec<String>, lost: Vec<String>, tenants: Option<TenantsChange>) -> impl IntoView {
    let gained = gained.iter().map(|name| (Tone::Good, format!("+ {name}")));
    let signed = gained.chain(lost.iter().map(|name| (Tone::Danger, format!("− {name}"))));
    view! {
        <div class="chips">
            {signed.map(|(tone, text)| view! { <Chip tone text /> }).collect_view()}
            {tenants.map(|tenants| view! { <span class="hint">{format!("Tenants: {tenants}")}</span> })}
        </div>
    }
}
