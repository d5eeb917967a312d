//! The audit log.

use rolecall_model::wire::AuditEntry;
use sqlx::AnyConnection;

use super::rows::{Cell, insert, json, storable};
use super::{Store, StoreError};
use crate::printable::without_hashes;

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

/// Runs under the write lock, so the next id is free. With `is_unlogged`, the entries are left for a server to log.
pub(super) async fn append(
    connection: &mut AnyConnection,
    entries: &[AuditEntry],
    is_unlogged: bool,
) -> Result<(), StoreError> {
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
    insert(connection, "audit", "", rows).await?;
    if is_unlogged {
        let query = sqlx::query("INSERT INTO unlogged SELECT id FROM audit WHERE id > $1").bind(last.unwrap_or(0));
        query.execute(connection).await?;
    }
    Ok(())
}

/// The columns of the table, in order.
type Row = (i64, i64, String, String, String, String, String, String, String);

fn entry((id, at, actor, via, address, action, subject, detail, rights): Row) -> Result<AuditEntry, StoreError> {
    let rights = serde_json::from_str(&rights).map_err(|_| StoreError::Damaged("audit entry"))?;
    // Format 1 recorded a misplaced hash as it was.
    let detail = without_hashes(&detail).into_owned();
    Ok(AuditEntry { id, at, actor, via, address, action, subject, detail, rights })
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
        query.bind(filter.limit).fetch_all(&self.pool).await?.into_iter().map(entry).collect()
    }

    /// The oldest entries that no server has logged. Each is given to one caller only, on whichever replica.
    pub(crate) async fn take_unlogged(&self) -> Result<Vec<AuditEntry>, StoreError> {
        const WAITING: &str = "SELECT audit.* FROM unlogged JOIN audit ON audit.id = unlogged.id ORDER BY 1 LIMIT 1000";
        let mut rows: Vec<Row> = sqlx::query_as(WAITING).fetch_all(&self.pool).await?;
        let Some(last) = rows.last() else { return Ok(Vec::new()) };
        let take = sqlx::query_scalar("DELETE FROM unlogged WHERE id <= $1 RETURNING id").bind(last.0);
        let taken: Vec<i64> = take.fetch_all(&self.pool).await?;
        rows.retain(|row| taken.contains(&row.0));
        rows.into_iter().map(entry).collect()
    }
}
