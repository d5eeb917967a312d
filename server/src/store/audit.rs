//! The audit log.

use rolecall_model::wire::AuditEntry;
use sqlx::AnyConnection;

use super::rows::{Cell, insert, json, storable};
use super::{Store, StoreError};

/// Which entries to read. An empty text matches every entry.
#[derive(Debug)]
pub struct AuditFilter {
    /// Only entries with a lower id.
    pub before: i64,
    /// The most entries to return.
    pub limit: i64,
    /// A login that is the actor or the subject.
    pub login: String,
    /// The start of the action, such as `login` or `user.delete`.
    pub action: String,
    /// Text anywhere in the actor, subject, address, detail or rights.
    pub text: String,
}

/// Runs under the write lock, so the next id is free.
pub(super) async fn append(connection: &mut AnyConnection, entries: &[AuditEntry]) -> Result<(), StoreError> {
    if entries.is_empty() {
        return Ok(());
    }
    let last: Option<i64> =
        sqlx::query_scalar("SELECT id FROM audit ORDER BY id DESC LIMIT 1").fetch_optional(&mut *connection).await?;
    let mut rows = Vec::with_capacity(entries.len());
    for (id, entry) in (last.unwrap_or(0) + 1..).zip(entries) {
        let texts = [&entry.actor, &entry.via, &entry.address, &entry.action, &entry.subject, &entry.detail];
        let mut row = vec![Cell::Number(id), Cell::Number(entry.at)];
        row.extend(texts.map(|text| Cell::from(text.as_str())));
        row.push(json(&entry.rights)?);
        rows.push(row);
    }
    insert(connection, "audit", "", rows).await
}

impl Store {
    /// The entries that match, newest first.
    pub async fn audit(&self, filter: &AuditFilter) -> Result<Vec<AuditEntry>, StoreError> {
        const SQL: &str = "SELECT id, at, actor, via, address, action, subject, detail, rights FROM audit \
            WHERE id < $1 AND ($2 = '' OR actor = $2 OR subject = $2) AND action LIKE $3 ESCAPE '!' \
            AND LOWER(actor || ' ' || subject || ' ' || address || ' ' || detail || ' ' || rights) LIKE LOWER($4) ESCAPE '!' \
            ORDER BY id DESC LIMIT $5";
        let literal = |text: &str| storable(text).replace('!', "!!").replace('%', "!%").replace('_', "!_");
        let query = sqlx::query_as(SQL).bind(filter.before).bind(storable(&filter.login));
        let query = query.bind(format!("{}%", literal(&filter.action))).bind(format!("%{}%", literal(&filter.text)));
        let rows: Vec<(_, _, _, _, _, _, _, _, String)> = query.bind(filter.limit).fetch_all(&self.pool).await?;
        let mut entries = Vec::with_capacity(rows.len());
        for (id, at, actor, via, address, action, subject, detail, rights) in rows {
            let rights = serde_json::from_str(&rights).map_err(|_| StoreError::Damaged("audit entry"))?;
            entries.push(AuditEntry { id, at, actor, via, address, action, subject, detail, rights });
        }
        Ok(entries)
    }
}
