//! Who gains and who loses which rights.

use leptos::prelude::*;
use rolecall_model::wire::{RightsChange, TenantsChange, UserImpact, WayImpact};

use super::people::People;
use crate::console::ui::{Banner, Button, Empty, LiveChips, Look, Slots, Tone};
use crate::listings::impact::{Sample, Summary};
use crate::words::count;

/// How many more groups and logins a click shows.
const MORE: usize = 100;

/// Shows what `summarise` gives for a number of extra entries, and again whenever what it reads changes.
#[component]
pub(crate) fn Impact(summarise: Callback<usize, Summary>) -> impl IntoView {
    let extra = RwSignal::new(0);
    let summary = Memo::new(move |_| summarise.run(extra.get()));
    let is_anyone_affected = move || summary.read().users > 0;
    let group = |_, group: Memo<(UserImpact, Sample)>| view! { <Group group /> };
    view! {
        <div class="impact">
            <Show when=is_anyone_affected fallback=|| view! { <Empty>"Nobody gains or loses a right."</Empty> }>
                <Alarm
                    label="Becoming an administrator"
                    sample=Memo::new(move |_| summary.read().new_administrators.clone())
                />
                <Alarm label="Losing every right" sample=Memo::new(move |_| summary.read().left_with_nothing.clone()) />
                <div class="impact-total">{move || format!("{} affected", count(summary.read().users, "user"))}</div>
                <Slots items=Memo::new(move |_| summary.read().groups.clone()) children=group />
                <Show when=move || summary.read().is_cut_short()>
                    <Button look=Look::Link on_press=move || *extra.write() += MORE>"Show more"</Button>
                </Show>
            </Show>
        </div>
    }
}

#[component]
fn Alarm(label: &'static str, sample: Memo<Sample>) -> impl IntoView {
    view! {
        <Show when=move || sample.read().total != 0>
            <Banner tone=Tone::Danger>
                {move || format!("{label}: {}", count(sample.read().total, "user"))} <People sample />
            </Banner>
        </Show>
    }
}

/// Users who fare alike, by way in where those differ.
#[component]
fn Group(group: Memo<(UserImpact, Sample)>) -> impl IntoView {
    let overall = Signal::derive(move || {
        let UserImpact { gained, lost, tenants, .. } = group.get().0;
        (RightsChange { gained, lost }, tenants)
    });
    let way = |WayImpact { way, gained, lost, tenants, .. }| {
        view! {
            <span class="hint">"Through " {way}</span>
            <SignedRights change=(RightsChange { gained, lost }, tenants) />
        }
    };
    view! {
        <div class="impact-group">
            <People sample=Signal::derive(move || group.read().1.clone()) />
            <Show when=move || group.read().0.ways.is_empty()><SignedRights change=overall /></Show>
            {move || group.read().0.ways.iter().cloned().map(way).collect_view()}
            <Show when=move || group.read().0.disabled>
                <span class="hint">"Disabled, so none of it can be used"</span>
            </Show>
        </div>
    }
}

/// Gained and lost rights, told apart by sign as well as colour, and a change of tenants.
#[component]
pub(crate) fn SignedRights(#[prop(into)] change: Signal<(RightsChange, Option<TenantsChange>)>) -> impl IntoView {
    let chips = Memo::new(move |_| {
        let RightsChange { gained, lost } = change.get().0;
        let gained = gained.iter().map(|name| (Tone::Good, format!("+ {name}")));
        gained.chain(lost.iter().map(|name| (Tone::Danger, format!("− {name}")))).collect()
    });
    let tenants = move || {
        change.read().1.as_ref().map(|tenants| view! { <span class="hint">{format!("Tenants: {tenants}")}</span> })
    };
    view! { <LiveChips chips>{tenants}</LiveChips> }
}
