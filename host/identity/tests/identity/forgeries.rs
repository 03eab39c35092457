//! Signers who do their own arithmetic, with every secret that they really have.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use blst::min_sig::{AggregatePublicKey, AggregateSignature, PublicKey, SecretKey, Signature};
use serde_json::Value;
use wasmfed_identity::{Error, Identity, Proof, RootPublic};

use crate::{
    NOW, SERVICE,
    vector::{DOMAIN, PUBLIC, USER, key, proof},
};

const TAG: &[u8] = b"WASMFED-HIBS-V01-CS01-with-BLS12381G1_XMD:SHA-256_SSWU_RO_";

fn field(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    [&(bytes.as_ref().len() as u64).to_be_bytes(), bytes.as_ref()].concat()
}

fn statement(level: &str, identity: &Identity) -> Vec<u8> {
    let number = |number: u64| number.to_be_bytes().to_vec();
    let Identity { domain, serial, user, roles, expires } = identity;
    let mut parts = vec![field(level), field(domain), number((*serial).into()), field(user)];
    parts.push(number(roles.len() as u64));
    parts.extend(roles.iter().map(field).chain([number(*expires)]));
    parts.concat()
}

/// The last statement of the stored proof, had it these Q values.
fn sign_in(identity: &Identity, q1: &[u8], q2: &[u8]) -> Vec<u8> {
    let challenge = proof().challenge;
    let asked = [challenge.service.as_bytes(), challenge.nonce.as_bytes(), q1, q2].map(field);
    [statement("sign-in", identity), asked.concat()].concat()
}

fn stored(file: &str, field: &str) -> Vec<u8> {
    BASE64.decode(serde_json::from_str::<Value>(file).unwrap()[field].as_str().unwrap()).unwrap()
}

fn scalar(byte: u8) -> SecretKey {
    SecretKey::from_bytes(&[byte; 32]).unwrap()
}

/// `point + scalar·H(statement)`.
fn plus(point: &[u8], scalar: &SecretKey, statement: &[u8]) -> [u8; 48] {
    let terms = [&Signature::from_bytes(point).unwrap(), &scalar.sign(statement, TAG, &[])];
    AggregateSignature::aggregate(&terms, false).unwrap().to_signature().compress()
}

/// `q + scalar·P`.
fn shifted(q: &[u8], scalar: &SecretKey) -> [u8; 96] {
    let terms = [&PublicKey::from_bytes(q).unwrap(), &scalar.sk_to_pk()];
    AggregatePublicKey::aggregate(&terms, false).unwrap().to_public_key().compress()
}

fn infinity<const N: usize>() -> [u8; N] {
    std::array::from_fn(|place| if place == 0 { 0xc0 } else { 0 })
}

fn verify(identity: &Identity, points: &[&[u8]]) -> Result<(), Error> {
    let (identity, signature) = (identity.clone(), BASE64.encode(points.concat()));
    key::<RootPublic>(PUBLIC).verify(&Proof { identity, signature, ..proof() }, SERVICE, NOW)
}

/// Signs for `identity` as a user does, with this point for a key.
fn sign(identity: &Identity, secret: &[u8], q1: &[u8]) -> Result<(), Error> {
    let q2 = scalar(5).sk_to_pk().compress();
    verify(identity, &[&plus(secret, &scalar(5), &sign_in(identity, q1, &q2)), q1, &q2])
}

/// Issues a key for `identity` as a domain does, from this point, and signs with it.
fn issue_and_sign(identity: &Identity, secret: &[u8]) -> Result<(), Error> {
    let issued = plus(secret, &scalar(4), &statement("user", identity));
    sign(identity, &issued, &scalar(4).sk_to_pk().compress())
}

fn sibling() -> Identity {
    Identity { user: "chief".into(), ..proof().identity }
}

#[test]
fn a_user_cannot_pose_as_a_sibling() {
    let (secret, q1) = (stored(USER, "secret"), stored(USER, "q"));
    sign(&proof().identity, &secret, &q1).unwrap();

    let extended = plus(&secret, &scalar(4), &statement("user", &sibling()));
    for attempt in [
        sign(&sibling(), &secret, &q1),
        issue_and_sign(&sibling(), &secret),
        sign(&sibling(), &extended, &shifted(&q1, &scalar(4))),
    ] {
        assert!(matches!(attempt, Err(Error::Forged)), "{attempt:?}");
    }
}

#[test]
fn a_domain_signs_for_its_own_users_under_its_own_serial_and_no_others() {
    let secret = stored(DOMAIN, "secret");
    issue_and_sign(&sibling(), &secret).unwrap();
    for claim in
        [Identity { domain: "airport".into(), ..sibling() }, Identity { serial: 3, ..sibling() }]
    {
        assert!(matches!(issue_and_sign(&claim, &secret), Err(Error::Forged)), "{claim:?}");
    }
}

#[test]
fn chosen_q_values_do_not_stand_in_for_a_key() {
    assert!(matches!(issue_and_sign(&sibling(), &infinity::<48>()), Err(Error::Forged)));

    // Q₁ = r·P − Q₀ would cancel the root's term, if two levels hashed to one point.
    let mut negated = stored(PUBLIC, "root");
    negated[0] ^= 0x20;
    let term = plus(&infinity::<48>(), &scalar(4), &statement("user", &sibling()));
    assert!(matches!(sign(&sibling(), &term, &shifted(&negated, &scalar(4))), Err(Error::Forged)));
}

#[test]
fn an_onlooker_cannot_make_a_second_signature_of_a_first() {
    let (identity, bytes) = (proof().identity, BASE64.decode(proof().signature).unwrap());
    let (sum, q1, q2) = (&bytes[..48], &bytes[48..144], &bytes[144..]);
    let r = scalar(4);
    for attempt in [
        verify(&identity, &[&plus(sum, &r, &statement("user", &identity)), &shifted(q1, &r), q2]),
        verify(&identity, &[&plus(sum, &r, &sign_in(&identity, q1, q2)), q1, &shifted(q2, &r)]),
        sign(&identity, sum, q1),
    ] {
        assert!(matches!(attempt, Err(Error::Forged)), "{attempt:?}");
    }
}

#[test]
fn the_identity_point_is_refused_even_where_the_equation_would_hold() {
    let (identity, q1, nothing) = (proof().identity, stored(USER, "q"), infinity::<96>());
    for attempt in [
        // This one would answer every challenge.
        verify(&identity, &[&stored(USER, "secret"), &q1, &nothing]),
        sign(&identity, &stored(DOMAIN, "secret"), &nothing),
        verify(&identity, &[&infinity::<48>(), &q1, &q1]),
    ] {
        assert!(matches!(attempt, Err(Error::Malformed)), "{attempt:?}");
    }
}

/// A point of the curve with a small x. Next to none of those are in the subgroup.
fn stray<const N: usize>(is_on_curve: impl Fn(&[u8]) -> bool) -> [u8; N] {
    let compressed = |x| {
        let mut bytes = [0; N];
        (bytes[0], bytes[N - 1]) = (0x80, x);
        bytes
    };
    (1..=u8::MAX).map(compressed).find(|bytes| is_on_curve(bytes)).unwrap()
}

#[test]
fn points_outside_the_subgroups_and_other_lengths_are_refused() {
    let (identity, bytes) = (proof().identity, BASE64.decode(proof().signature).unwrap());
    let (sum, q1, q2) = (&bytes[..48], &bytes[48..144], &bytes[144..]);
    verify(&identity, &[sum, q1, q2]).unwrap();

    let g1 = stray::<48>(|bytes| Signature::uncompress(bytes).is_ok());
    let g2 = stray::<96>(|bytes| PublicKey::uncompress(bytes).is_ok());
    let uncompressed = PublicKey::from_bytes(q2).unwrap().serialize();
    let cases: [&[&[u8]]; 8] = [
        &[&g1, q1, q2],
        &[sum, &g2, q2],
        &[sum, q1, &g2],
        &[sum, q1, &uncompressed],
        &[sum, q1, q2, &[0]],
        &[sum, q1],
        &[&[0xff; 240]],
        &[],
    ];
    for (case, points) in cases.iter().enumerate() {
        assert!(matches!(verify(&identity, points), Err(Error::Malformed)), "case {case}");
    }
}
