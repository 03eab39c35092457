//! What a proof does and does not stand for.

use wasmfed_identity::{Challenge, Error, Proof, RootKey, RootPublic, UserKey, check_name};

use crate::{
    EXPIRY, NOW, SERVICE, sign_in,
    vector::{PUBLIC, USER, key, proof},
};

#[test]
fn no_part_of_a_proof_can_be_changed() {
    type Change = fn(&mut Proof);
    let changes: [(&str, Change); 9] = [
        ("another domain", |it| it.identity.domain = "airport".into()),
        ("a later serial", |it| it.identity.serial += 1),
        ("another user", |it| it.identity.user = "chief".into()),
        ("one more role", |it| _ = it.identity.roles.insert("admin".into())),
        ("one role less", |it| _ = it.identity.roles.pop_first()),
        ("roles cut elsewhere", |it| {
            it.identity.roles = ["analystpub", "lisher"].map(String::from).into();
        }),
        ("a later expiry", |it| it.identity.expires += 1),
        ("another nonce", |it| it.challenge = Challenge::new(SERVICE).unwrap()),
        ("another service", |it| it.challenge.service += ":8443"),
    ];
    let public: RootPublic = key(PUBLIC);
    for (what, change) in changes {
        let mut proof = proof();
        change(&mut proof);
        let checked = public.verify(&proof, &proof.challenge.service, NOW);
        assert!(matches!(checked, Err(Error::Forged)), "{what}: {checked:?}");
    }
}

#[test]
fn a_challenge_for_another_service_is_neither_signed_nor_accepted() {
    let other = "https://other.example.org";
    let signed = key::<UserKey>(USER).sign(&Challenge::new(SERVICE).unwrap(), other);
    assert!(matches!(signed, Err(Error::OtherService { .. })));
    let checked = key::<RootPublic>(PUBLIC).verify(&proof(), other, NOW);
    assert!(matches!(checked, Err(Error::OtherService { .. })));
}

#[test]
fn a_key_is_valid_until_its_expiry() {
    let public: RootPublic = key(PUBLIC);
    public.verify(&proof(), SERVICE, EXPIRY - 1).unwrap();
    assert!(matches!(public.verify(&proof(), SERVICE, EXPIRY), Err(Error::Expired)));
}

#[test]
fn a_domain_of_the_same_name_under_another_root_is_refused() {
    let domain = RootKey::generate().unwrap().issue("harbour", 2).unwrap();
    let proof = sign_in(&domain.issue("planner", &[], EXPIRY).unwrap());
    domain.root().verify(&proof, SERVICE, NOW).unwrap();
    assert!(matches!(key::<RootPublic>(PUBLIC).verify(&proof, SERVICE, NOW), Err(Error::Forged)));
}

#[test]
fn a_replaced_key_shows_in_its_users_proofs_and_touches_no_other_domain() {
    let root = RootKey::generate().unwrap();
    let public = root.public();
    for (domain, serial) in [("harbour", 1), ("airport", 1), ("harbour", 2)] {
        let user = root.issue(domain, serial).unwrap().issue("planner", &[], EXPIRY).unwrap();
        let proof = sign_in(&user);
        public.verify(&proof, SERVICE, NOW).unwrap();
        assert_eq!((&*proof.identity.domain, proof.identity.serial), (domain, serial));
    }
}

#[test]
fn no_name_can_pass_for_another() {
    for name in ["a", "0", "port-of.x_1", &"a".repeat(63)] {
        check_name(name).unwrap();
    }
    let root = RootKey::generate().unwrap();
    let domain = root.issue("harbour", 1).unwrap();
    for name in ["", "Admin", "аdmin", "a/b", "a@b", "a b", "-a", "..", "a\n", &"a".repeat(64)] {
        let mut claimed = proof();
        claimed.identity.user = name.into();
        let refusals = [
            root.issue(name, 1).err(),
            domain.issue(name, &[], EXPIRY).err(),
            domain.issue("planner", &[name], EXPIRY).err(),
            root.public().verify(&claimed, SERVICE, NOW).err(),
        ];
        assert!(refusals.iter().all(|it| matches!(it, Some(Error::Name(_)))), "{name:?}");
    }
}
