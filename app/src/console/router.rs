//! The address bar as state. Leaving unsaved edits asks first, whether by a link, by Back or by closing the tab.
//!
//! `leptos_router` keeps a path prefix, but cannot ask that question: it has no hook before a navigation, and on Back
//! its own listener changes the route at once, which drops the form.

use leptos::ev;
use leptos::prelude::*;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Element, HtmlAnchorElement, MouseEvent, UrlSearchParams};

use super::api::encode;

#[derive(Clone, PartialEq)]
struct Address {
    /// After the base.
    path: String,
    /// With its `?`.
    query: String,
}

impl Address {
    fn of_window(base: &str) -> Self {
        let path = location().pathname().unwrap_or_default();
        Self { path: path.strip_prefix(base).unwrap_or(&path).into(), query: location().search().unwrap_or_default() }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Entry {
    Added,
    Replaced,
}

#[derive(Clone, Copy)]
pub(crate) struct Router {
    base: StoredValue<String>,
    address: RwSignal<Address>,
    /// Counts the screens that were opened. A screen that only changes its own address stays the same visit.
    visit: RwSignal<u32>,
    /// For each form on the screen, whether it has unsaved edits.
    guards: StoredValue<Vec<Memo<bool>>>,
}

impl Router {
    pub(crate) fn new(base: String) -> Self {
        let router = Self {
            address: RwSignal::new(Address::of_window(&base)),
            base: StoredValue::new(base),
            visit: RwSignal::new(0),
            guards: StoredValue::default(),
        };
        window_event_listener(ev::click, move |event| router.follow_link(&event));
        window_event_listener(ev::popstate, move |_| router.follow_history());
        window_event_listener(ev::beforeunload, move |event| {
            if router.has_unsaved_edits() {
                event.prevent_default();
            }
        });
        router
    }

    pub(crate) fn base(self) -> String {
        self.base.get_value()
    }

    pub(crate) fn href(self, path: &str) -> String {
        format!("{}{path}", self.base())
    }

    pub(crate) fn user_href(self, login: &str) -> String {
        self.href(&format!("/users/{}", encode(login)))
    }

    pub(crate) fn role_href(self, name: &str) -> String {
        self.href(&format!("/roles/{}", encode(name)))
    }

    pub(crate) fn visit(self) -> u32 {
        self.visit.get()
    }

    /// The decoded segments of the path.
    pub(crate) fn segments(self) -> Vec<String> {
        let decode =
            |segment: &str| js_sys::decode_uri_component(segment).map_or_else(|_| segment.into(), String::from);
        self.address.with(|address| address.path.split('/').filter(|segment| !segment.is_empty()).map(decode).collect())
    }

    /// A parameter of the query. Empty if absent.
    pub(crate) fn query(self, name: &str) -> String {
        self.address.with(|address| UrlSearchParams::new_with_str(&address.query).ok()?.get(name)).unwrap_or_default()
    }

    /// The address of this screen with some parameters changed. An empty value removes one.
    pub(crate) fn href_with(self, parameters: &[(&str, &str)]) -> String {
        let Address { path, query } = self.address.get();
        let Ok(all) = UrlSearchParams::new_with_str(&query) else { return self.href(&path) };
        for (name, value) in parameters {
            if value.is_empty() { all.delete(name) } else { all.set(name, value) }
        }
        let query = String::from(all.to_string());
        self.href(&format!("{path}{}{query}", if query.is_empty() { "" } else { "?" }))
    }

    /// Changes a filter of this screen, which starts again at its first page. Back skips each keystroke.
    pub(crate) fn set_query(self, name: &str, value: &str) {
        self.rename(&untrack(|| self.href_with(&[(name, value), ("page", ""), ("before", "")])));
    }

    /// Gives this screen another address, and leaves it as it is.
    pub(crate) fn rename(self, href: &str) {
        write(href, Entry::Replaced);
        self.address.set(Address::of_window(&self.base()));
    }

    /// Goes to `href`, unless that would lose edits which the user wants to keep.
    pub(crate) fn go(self, href: &str) {
        let stays = location().pathname().is_ok_and(|path| Some(path.as_str()) == href.split('?').next());
        if stays || self.may_leave() {
            self.leave_for(href);
        }
    }

    /// Goes to `href` without asking.
    pub(crate) fn leave_for(self, href: &str) {
        let is_here = untrack(|| self.href_with(&[])) == href;
        write(href, if is_here { Entry::Replaced } else { Entry::Added });
        self.arrive(Address::of_window(&self.base()));
    }

    /// Asks before leaving while `has_edits` holds, for as long as that memo lives.
    pub(crate) fn guard(self, has_edits: Memo<bool>) {
        self.guards.update_value(|guards| {
            guards.retain(|guard| guard.try_get_untracked().is_some());
            guards.push(has_edits);
        });
    }

    fn arrive(self, address: Address) {
        if self.address.with_untracked(|former| former.path != address.path) {
            self.visit.update(|visit| *visit += 1);
        }
        self.address.set(address);
    }

    fn has_unsaved_edits(self) -> bool {
        self.guards.get_value().iter().any(|guard| guard.try_get_untracked() == Some(true))
    }

    /// Asks, if there are unsaved edits.
    pub(crate) fn may_leave(self) -> bool {
        let ask = || window().confirm_with_message("Leave this page? Your unsaved edits will be lost.");
        !self.has_unsaved_edits() || ask().unwrap_or(false)
    }

    /// After Back or Forward. To stay, the address that was left is put back.
    fn follow_history(self) {
        let (left, wanted) = (self.address.get_untracked(), Address::of_window(&self.base()));
        if wanted.path == left.path || self.may_leave() {
            self.arrive(wanted);
        } else {
            write(&self.href(&format!("{}{}", left.path, left.query)), Entry::Added);
        }
    }

    /// Handles plain clicks on links of the console. A link with a `target` is left to the browser.
    fn follow_link(self, event: &MouseEvent) {
        let clicked = event.target().and_then(|target| target.dyn_into::<Element>().ok());
        let link = clicked.and_then(|element| element.closest("a[href]:not([target])").ok().flatten());
        let Some(Ok(link)) = link.map(JsCast::dyn_into::<HtmlAnchorElement>) else { return };
        if event.button() == 0 && !(event.ctrl_key() || event.meta_key() || event.shift_key() || event.alt_key()) {
            event.prevent_default();
            self.go(&(link.pathname() + &link.search()));
        }
    }
}

fn write(href: &str, entry: Entry) {
    let Ok(history) = window().history() else { return };
    let written = match entry {
        Entry::Added => history.push_state_with_url(&JsValue::NULL, "", Some(href)),
        Entry::Replaced => history.replace_state_with_url(&JsValue::NULL, "", Some(href)),
    };
    written.ok();
}
