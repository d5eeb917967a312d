//! The address bar as state. Leaving unsaved edits asks first, whether by a link, by Back or by closing the tab.

use leptos::ev;
use leptos::prelude::*;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Element, HtmlAnchorElement, UrlSearchParams};

use super::api::encode;

#[derive(Clone, Copy)]
pub struct Router {
    base: StoredValue<String>,
    /// The path after the base, and the query with its `?`.
    address: RwSignal<(String, String)>,
    /// Set by the view that is being edited.
    has_unsaved_edits: StoredValue<bool>,
}

fn current(base: &str) -> (String, String) {
    let path = location().pathname().unwrap_or_default();
    (path.strip_prefix(base).unwrap_or(&path).to_owned(), location().search().unwrap_or_default())
}

impl Router {
    pub fn new(base: String) -> Self {
        let router = Self {
            address: RwSignal::new(current(&base)),
            base: StoredValue::new(base),
            has_unsaved_edits: StoredValue::new(false),
        };
        window_event_listener(ev::click, move |event| router.follow_link(&event));
        window_event_listener(ev::popstate, move |_| {
            let ((path, query), wanted) = (router.address.get_untracked(), current(&router.base()));
            if wanted.0 == path || router.may_leave() {
                router.address.set(wanted);
            } else {
                router.write(&router.href(&format!("{path}{query}")), false);
            }
        });
        window_event_listener(ev::beforeunload, move |event| {
            if router.has_unsaved_edits.get_value() {
                event.prevent_default();
            }
        });
        router
    }

    pub fn base(self) -> String {
        self.base.get_value()
    }

    pub fn href(self, path: &str) -> String {
        format!("{}{path}", self.base())
    }

    pub fn user_href(self, login: &str) -> String {
        self.href(&format!("/users/{}", encode(login)))
    }

    pub fn role_href(self, name: &str) -> String {
        self.href(&format!("/roles/{}", encode(name)))
    }

    /// The decoded segments of the path.
    pub fn segments(self) -> Vec<String> {
        let decode =
            |segment: &str| js_sys::decode_uri_component(segment).map_or_else(|_| segment.into(), String::from);
        self.address.with(|(path, _)| path.split('/').filter(|segment| !segment.is_empty()).map(decode).collect())
    }

    /// A parameter of the query. Empty if absent.
    pub fn query(self, name: &str) -> String {
        self.address.with(|(_, query)| UrlSearchParams::new_with_str(query).ok()?.get(name)).unwrap_or_default()
    }

    /// The address of this view with some parameters changed. An empty value removes one.
    pub fn href_with(self, parameters: &[(&str, &str)]) -> String {
        let (path, query) = self.address.get();
        let Ok(all) = UrlSearchParams::new_with_str(&query) else { return self.href(&path) };
        for (name, value) in parameters {
            if value.is_empty() { all.delete(name) } else { all.set(name, value) }
        }
        let query = String::from(all.to_string());
        self.href(&format!("{path}{}{query}", if query.is_empty() { "" } else { "?" }))
    }

    /// Changes a filter of this view, which starts again at its first page. Back skips each keystroke.
    pub fn set_query(self, name: &str, value: &str) {
        self.write(&untrack(|| self.href_with(&[(name, value), ("page", ""), ("before", "")])), true);
    }

    /// Moves on after a save, without asking.
    pub fn go(self, href: &str, replace: bool) {
        self.has_unsaved_edits.set_value(false);
        self.write(href, replace);
    }

    fn write(self, href: &str, replace: bool) {
        if let Ok(history) = window().history() {
            let write =
                if replace { web_sys::History::replace_state_with_url } else { web_sys::History::push_state_with_url };
            write(&history, &JsValue::NULL, "", Some(href)).ok();
        }
        self.address.set(current(&self.base()));
    }

    /// Keeps the router told whether the current view has unsaved edits.
    pub fn guard(self, is_dirty: Memo<bool>) {
        Effect::new(move || self.has_unsaved_edits.set_value(is_dirty.get()));
        on_cleanup(move || self.has_unsaved_edits.set_value(false));
    }

    fn may_leave(self) -> bool {
        !self.has_unsaved_edits.get_value()
            || window().confirm_with_message("Leave this page? Your unsaved edits will be lost.").unwrap_or(false)
    }

    /// Handles plain clicks on links of the console. A link with a `target` is left to the browser.
    fn follow_link(self, event: &web_sys::MouseEvent) {
        let link = event
            .target()
            .and_then(|target| target.dyn_into::<Element>().ok()?.closest("a[href]:not([target])").ok()?);
        let Some(link) = link.and_then(|link| link.dyn_into::<HtmlAnchorElement>().ok()) else { return };
        if event.button() != 0 || event.ctrl_key() || event.meta_key() || event.shift_key() || event.alt_key() {
            return;
        }
        event.prevent_default();
        if location().pathname().is_ok_and(|path| path == link.pathname()) || self.may_leave() {
            self.write(&link.href(), location().href().is_ok_and(|href| href == link.href()));
        }
    }
}
