//! Audit entries in the server's log.

use crate::store::Batch;

pub(super) fn log(batch: &Batch) {
    const MOST_LINES: usize = 50;
    for entry in batch.audit.iter().take(MOST_LINES) {
        tracing::info!(
            subject = entry.subject,
            actor = entry.actor,
            via = entry.via,
            address = entry.address,
            detail = entry.detail,
            "{}",
            entry.action
        );
    }
    if batch.audit.len() > MOST_LINES {
        tracing::info!("{} more entries are in the audit log", batch.audit.len() - MOST_LINES);
    }
}
