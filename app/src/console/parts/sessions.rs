//! The open sessions of a user.

use leptos::prelude::*;
use rolecall_model::wire::Session;

use crate::console::api::Request;
use crate::console::state::{Remote, Task, use_console};
use crate::console::ui::{Ago, Badge, Button, Card, Empty, Fetched, Look, Table, TaskProblem, Time, Tone};

const MOST_LISTED: usize = 200;

/// `owner` is `/v1/me` or the path of a user.
#[component]
pub(crate) fn Sessions(#[prop(into)] owner: Signal<String>, #[prop(into)] may_end: Signal<bool>) -> impl IntoView {
    let (console, task) = (use_console(), Task::new());
    let remote = Remote::<Vec<Session>>::new(move || Request::get(owner.get() + "/sessions")).live();
    let on_end = Callback::new(move |id: String| {
        let request = Request::delete(format!("{}/sessions/{id}", owner.get_untracked()));
        task.run(async move {
            console.send(request).await?;
            console.announce("The session has ended.");
            remote.reload();
            Ok(())
        });
    });
    let row = move |session| view! { <SessionRow session may_end on_end /> };
    let list = move |sessions: Vec<Session>| match sessions.is_empty() {
        true => view! { <Empty>"No session is open."</Empty> }.into_any(),
        false => view! {
            <Table name="Open sessions" columns=&["Started", "Last seen", "From", "Through", "Action"]>
                {sessions.into_iter().take(MOST_LISTED).map(row).collect_view()}
            </Table>
        }
        .into_any(),
    };
    view! {
        <Card title="Sessions">
            <TaskProblem task />
            <Fetched remote children=list />
        </Card>
    }
}

#[component]
fn SessionRow(session: Session, may_end: Signal<bool>, on_end: Callback<String>) -> impl IntoView {
    let Session { id, address, provider, started, last_seen, current, .. } = session;
    let name = format!("End the session from {address}");
    let end = move || {
        let id = id.clone();
        (!current && may_end.get()).then(|| {
            view! {
                <Button look=Look::Small name=name.clone() on_press=move || on_end.run(id.clone())>"End"</Button>
            }
        })
    };
    view! {
        <tr>
            <td data-label="Started"><Time at=started /></td>
            <td data-label="Last seen"><Ago at=Some(last_seen) /></td>
            <td data-label="From"><span class="name">{address}</span></td>
            <td data-label="Through">{provider}</td>
            <td>{current.then(|| view! { <Badge tone=Tone::Accent text="This one" /> })} {end}</td>
        </tr>
    }
}
