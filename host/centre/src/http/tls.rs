//! Reads a certificate and its key.

use std::{
    fmt::Display,
    path::{Path, PathBuf},
    sync::Arc,
};

use rustls::{
    ServerConfig,
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
};
use tokio_rustls::TlsAcceptor;

use crate::Error;

/// The PEM files with which a service proves its name.
#[derive(Clone, Debug)]
pub struct Tls {
    /// Its certificate, and then those of the chain.
    pub certificate: PathBuf,
    /// The private key.
    pub key: PathBuf,
}

impl Tls {
    pub(crate) fn acceptor(&self) -> Result<TlsAcceptor, Error> {
        let Self { certificate, key } = self;
        let chain = CertificateDer::pem_slice_iter(&read(certificate)?).collect();
        let chain: Vec<_> = Result::map_err(chain, |error| unusable(certificate, error))?;
        if chain.is_empty() {
            return Err(unusable(certificate, "it holds no certificate in PEM"));
        }
        let secret = PrivateKeyDer::from_pem_slice(&read(key)?)
            .map_err(|_| unusable(key, "it holds no unencrypted private key in PEM"))?;
        #[expect(deprecated, reason = "ring has no post-quantum key exchange, as the manual says")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, secret))
            .map_err(|error| match error {
                rustls::Error::InconsistentKeys(_) => unusable(key, "it is another certificate's"),
                error => unusable(certificate, error),
            })?;
        Ok(Arc::new(config).into())
    }
}

/// The text of a file, however an editor has saved it.
fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let bytes = std::fs::read(path).map_err(|error| unusable(path, error))?;
    let text = wasmfed_fom::decode_text(&bytes).map_err(|_| unusable(path, "it is not PEM"))?;
    Ok(text.lines().flat_map(|line| [line.trim(), "\n"]).collect::<String>().into())
}

fn unusable(path: &Path, cause: impl Display) -> Error {
    Error::Tls { path: path.to_owned(), cause: cause.to_string() }
}
