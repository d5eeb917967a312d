//! What the whole console shares: who is signed in, the directory, and the way to change it.

use std::sync::Arc;

use leptos::prelude::*;
use leptos::task::spawn_local;
use rolecall_model::wire::{Change, ChangeSet, Directory, Me, Outcome, Rules, WaysIn};
use rolecall_model::{Overview, Right, Rights, Roles};

use super::api::{ApiError, Request, parse};
use super::router::Router;

/// How old the directory may be, in milliseconds, before moving to another view fetches it again.
const FRESH_FOR: f64 = 2000.0;

/// The caller, with the roles that they hold resolved.
pub struct Viewer {
    pub me: Me,
    pub roles: Arc<Roles>,
    pub rights: Rights,
}

/// The directory, with everybody's access resolved.
pub type Data = Overview;

pub fn has_external_provider(data: &Data) -> bool {
    data.directory.providers.iter().any(|provider| provider.id != "file")
}

/// The part of the directory's answer that [`Directory`] does not have.
#[derive(serde::Deserialize)]
#[serde(rename_all = "camelCase")]
struct Rest {
    ways_in: WaysIn,
}

type Loaded = (Arc<Viewer>, Option<Arc<Data>>);

fn resolve(rules: &Rules) -> Result<Arc<Roles>, ApiError> {
    rules.resolve().map(Arc::new).map_err(|error| ApiError::local(&error.to_string()))
}

/// The caller, and the directory if they may see it.
pub async fn load(base: &str) -> Result<Loaded, ApiError> {
    let me: Me = parse(&Request::get("/v1/me").send(base).await?)?;
    let roles = resolve(&me.rules)?;
    let rights: Rights = me.authz.iter().filter_map(|name| roles.catalog().right(name)).collect();
    let mut data = None;
    if rights.allows(Right::ADMINISTRATION_READ) {
        let text = Request::get("/v1/directory").send(base).await?;
        let overview = Overview::new(parse::<Directory>(&text)?, parse::<Rest>(&text)?.ways_in);
        data = Some(Arc::new(overview.map_err(|error| ApiError::local(&error.to_string()))?));
    }
    Ok((Arc::new(Viewer { me, roles, rights }), data))
}

#[derive(Clone, Copy)]
pub struct Console {
    pub router: Router,
    pub viewer: RwSignal<Arc<Viewer>>,
    /// `None` for someone who may not see the directory.
    pub data: RwSignal<Option<Arc<Data>>>,
    /// The latest message about something that was done.
    pub toast: RwSignal<String>,
    pub is_signed_out: RwSignal<bool>,
    /// When the newest fetch of the directory started, and when the one that is shown did.
    fetched: StoredValue<(f64, f64)>,
}

impl Console {
    pub fn new(base: String, (viewer, data): Loaded) -> Self {
        Self {
            router: Router::new(base),
            viewer: RwSignal::new(viewer),
            data: RwSignal::new(data),
            toast: RwSignal::default(),
            is_signed_out: RwSignal::new(false),
            fetched: StoredValue::new((js_sys::Date::now(), 0.0)),
        }
    }

    pub fn can(self, right: Right) -> bool {
        self.viewer.with(|viewer| viewer.rights.allows(right))
    }

    fn noting_sign_out<T>(self, result: Result<T, ApiError>) -> Result<T, ApiError> {
        match &result {
            Err(error) if error.status == 0 => {}
            result => self.is_signed_out.set(result.as_ref().is_err_and(|error| error.status == 401)),
        }
        result
    }

    pub async fn send(self, request: Request) -> Result<String, ApiError> {
        self.noting_sign_out(request.send(&self.router.base()).await)
    }

    /// Fetches the caller and the directory again. A slow answer never replaces a newer one.
    pub async fn refresh(self) -> Result<(), ApiError> {
        let started = js_sys::Date::now();
        self.fetched.update_value(|fetched| fetched.0 = started);
        let (viewer, data) = self.noting_sign_out(load(&self.router.base()).await)?;
        if started >= self.fetched.get_value().1 {
            self.fetched.update_value(|fetched| fetched.1 = started);
            self.viewer.set(viewer);
            self.data.set(data);
        }
        Ok(())
    }

    /// Refreshes in the background. The console does not poll, which would keep an idle session alive.
    pub fn refresh_if_stale(self) {
        if js_sys::Date::now() - self.fetched.get_value().0 > FRESH_FOR {
            spawn_local(async move { drop(self.refresh().await) });
        }
    }

    /// Makes changes that rest on `version` of the directory, and fetches the result. After a conflict too, the
    /// directory is the latest.
    pub async fn save(self, version: Option<i64>, changes: Vec<Change>, done: &str) -> Result<(), ApiError> {
        self.toast.set(String::new());
        let answer = self.send(Request::post("/v1/changes").json(&ChangeSet { version, changes })).await;
        if answer.as_ref().map_or_else(|error| error.status == 409, |_| true) {
            self.refresh().await.ok();
        }
        let outcome: Outcome = parse(&answer?)?;
        self.announce(
            [if outcome.changed { done } else { "Nothing changed." }.to_owned()]
                .into_iter()
                .chain(outcome.notes)
                .collect::<Vec<_>>()
                .join(" "),
        );
        Ok(())
    }

    pub fn announce(self, message: String) {
        let shown_for = std::time::Duration::from_millis(4000 + 40 * message.len() as u64);
        self.toast.set(message.clone());
        let expire = move || {
            if self.toast.get_untracked() == message {
                self.toast.set(String::new());
            }
        };
        set_timeout(expire, shown_for);
    }
}

/// A request that a button starts: at most one at a time, and its error stays until the next.
#[derive(Clone, Copy, Default)]
pub struct Task {
    pub is_busy: RwSignal<bool>,
    pub error: RwSignal<Option<ApiError>>,
}

impl Task {
    pub fn run(self, work: impl Future<Output = Result<(), ApiError>> + 'static) {
        self.spawn(Box::pin(work));
    }

    /// Not generic, so that the module holds it once.
    fn spawn(self, work: std::pin::Pin<Box<dyn Future<Output = Result<(), ApiError>>>>) {
        if self.is_busy.get_untracked() {
            return;
        }
        self.is_busy.set(true);
        self.error.set(None);
        spawn_local(async move {
            let result = work.await;
            // The view may be gone by now.
            self.error.try_set(result.err());
            self.is_busy.try_set(false);
        });
    }
}
