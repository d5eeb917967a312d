//! rustls configurations from PEM files.

use std::path::Path;
use std::sync::Arc;

use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ClientConfig, RootCertStore, ServerConfig};

use crate::config::ConfigError;

#[allow(deprecated, reason = "sqlx and reqwest already build ring; the alternative adds a second C library")]
fn provider() -> Arc<CryptoProvider> {
    rustls::crypto::ring::default_provider().into()
}

fn certificates(key: &str, path: &Path) -> Result<Vec<CertificateDer<'static>>, ConfigError> {
    match CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>) {
        Ok(found) if !found.is_empty() => Ok(found),
        Ok(_) => Err(ConfigError(format!("{key}: {} holds no PEM certificate", path.display()))),
        Err(error) => {
            Err(ConfigError(format!("{key}: {} must be a PEM file of certificates: {error}", path.display())))
        }
    }
}

/// Verifies servers against the authorities in `ca_file`, the value of `key`, or without one against the system's.
pub(super) fn client_config(key: &str, ca_file: Option<&Path>) -> Result<ClientConfig, ConfigError> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(match ca_file {
        Some(path) => certificates(key, path)?,
        None => rustls_native_certs::load_native_certs().certs,
    });
    let builder = ClientConfig::builder_with_provider(provider()).with_safe_default_protocol_versions();
    Ok(builder
        .map_err(|error| ConfigError(format!("{key}: {error}")))?
        .with_root_certificates(roots)
        .with_no_client_auth())
}

/// Serves with this certificate chain and key.
pub fn server_config(chain: &Path, key: &Path) -> Result<Arc<ServerConfig>, ConfigError> {
    let chain = certificates("rolecall.tls.certificate", chain)?;
    // The parser's own message may quote a line of the key.
    let key = PrivateKeyDer::from_pem_file(key).map_err(|_| {
        ConfigError(format!("rolecall.tls.key: {} must be a readable, unencrypted PEM key", key.display()))
    })?;
    (ServerConfig::builder_with_provider(provider()).with_safe_default_protocol_versions())
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, key))
        .map(Arc::new)
        .map_err(|error| ConfigError(format!("rolecall.tls.key: {error}")))
}
