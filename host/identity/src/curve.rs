//! The scheme's arithmetic, in blst's safe interface.
//!
//! Every key and signature is a sum in G1 of terms `s·H(statement)`, one for each level, and each
//! scalar `s` has a public `Q = s·P` in G2. That is the form of an aggregate BLS signature, so blst
//! already makes and checks such sums. Points become values of these types only once they are known
//! to be in their subgroup and not to be its identity element.

use blst::{BLST_ERROR, min_sig};
use zeroize::Zeroizing;

use crate::{Error, statement::Statement};

/// The domain separation tag of RFC 9380. No other protocol hashes to the same points.
const TAG: &[u8] = b"WASMFED-HIBS-V01-CS01-with-BLS12381G1_XMD:SHA-256_SSWU_RO_";

pub fn random<const N: usize>() -> Result<Zeroizing<[u8; N]>, Error> {
    let mut bytes = Zeroizing::new([0; N]);
    getrandom::fill(&mut *bytes).map_err(|error| Error::Random(error.to_string()))?;
    Ok(bytes)
}

/// A secret number other than zero. blst wipes it when it is dropped.
pub struct Scalar(min_sig::SecretKey);

impl Scalar {
    pub fn random() -> Result<Self, Error> {
        let key = min_sig::SecretKey::key_gen(&*random::<32>()?, TAG);
        Ok(Self(key.expect("32 bytes are enough for a key")))
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        min_sig::SecretKey::from_bytes(bytes).ok().map(Self)
    }

    pub fn to_bytes(&self) -> Zeroizing<[u8; 32]> {
        Zeroizing::new(self.0.to_bytes())
    }

    pub fn public(&self) -> Public {
        Public(self.0.sk_to_pk())
    }

    fn term(&self, statement: &Statement) -> min_sig::Signature {
        self.0.sign(statement.as_bytes(), TAG, &[])
    }
}

/// A Q value: a scalar times the generator of G2.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Public(min_sig::PublicKey);

impl Public {
    pub const BYTES: usize = 96;

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let point = min_sig::PublicKey::uncompress(bytes).ok()?;
        point.validate().ok().map(|()| Self(point))
    }

    pub fn to_bytes(self) -> [u8; Self::BYTES] {
        self.0.compress()
    }
}

/// A sum of terms in G1: a domain's key, a user's key or a signature. It is held compressed, as
/// bytes can be wiped and blst's points cannot, and boxed, so that a move leaves no copy.
pub struct Sum(Box<Zeroizing<[u8; Self::BYTES]>>);

impl Sum {
    pub const BYTES: usize = 48;

    /// `scalar·H(statement)`.
    pub fn of(scalar: &Scalar, statement: &Statement) -> Self {
        Self::hold(&scalar.term(statement))
    }

    /// `self + scalar·H(statement)`: one level further down.
    pub fn plus(&self, scalar: &Scalar, statement: &Statement) -> Self {
        let mut sum = min_sig::AggregateSignature::from_signature(&self.point());
        sum.add_aggregate(&min_sig::AggregateSignature::from_signature(&scalar.term(statement)));
        Self::hold(&sum.to_signature())
    }

    /// Whether `e(self, P)` is the product of `e(H(statement), Q)` over the levels.
    pub fn is_sum_of<const N: usize>(&self, levels: [(&Public, Statement); N]) -> bool {
        let statements = levels.each_ref().map(|(_, statement)| statement.as_bytes());
        let q = levels.each_ref().map(|(q, _)| &q.0);
        self.point().aggregate_verify(false, &statements, TAG, &q, false)
            == BLST_ERROR::BLST_SUCCESS
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let point = min_sig::Signature::uncompress(bytes).ok()?;
        point.validate(true).ok().map(|()| Self::hold(&point))
    }

    pub fn as_bytes(&self) -> &[u8] {
        &**self.0
    }

    fn hold(point: &min_sig::Signature) -> Self {
        Self(Box::new(Zeroizing::new(point.compress())))
    }

    fn point(&self) -> min_sig::Signature {
        min_sig::Signature::uncompress(self.as_bytes()).expect("blst compressed it")
    }
}
