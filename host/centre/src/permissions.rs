//! Who may do what. Every route gets its models and federations from here, and what is not
//! granted here is denied.
//!
//! What a caller may not see gets the same answer as what does not exist.

use std::fmt;

use wasmfed_identity::{Identity, check_name};
use wasmfed_store::Reference;

use crate::{
    api::{GrantChanges, Grants, ModelKind, Permission},
    database::{
        Db,
        audit::Subject,
        federations::{self, Federation},
        grants::{self, Kind},
        models::{self, Model, Published},
    },
    refusal::{Refusal, Result},
};

/// The role that publishes models.
pub const PUBLISHER: &str = "publisher";
/// The role that registers and forks federations.
pub const ANALYST: &str = "analyst";
/// The role that has the others' rights, and owns all that its domain's users own.
pub const ADMIN: &str = "admin";
const MOST_GRANTS: usize = 256;
const MOST_LISTED: usize = 12;

/// A user who has shown a valid token.
#[derive(Clone)]
pub struct Caller {
    /// It expires with the token.
    pub identity: Identity,
    /// The hash of the token.
    pub token: [u8; 32],
    /// Whether their domain is the one that runs the service.
    pub is_at_home: bool,
}

/// The user who published a model or registered a federation.
#[derive(Clone)]
pub struct Owner {
    pub domain: String,
    pub user: String,
}

impl fmt::Display for Owner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{}", self.user, self.domain)
    }
}

/// How far a caller's rights to a thing go. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Right {
    /// Run a model, or view a federation.
    Basic,
    /// Download a model, or control a federation.
    Full,
    /// Add versions, change grants, and delete.
    Owner,
}

impl Right {
    fn of(permission: Permission) -> Self {
        match permission {
            Permission::Run | Permission::View => Self::Basic,
            Permission::Download | Permission::Control => Self::Full,
        }
    }

    pub fn permission(self, kind: Kind) -> Permission {
        match (kind, self) {
            (Kind::Model, Self::Basic) => Permission::Run,
            (Kind::Model, _) => Permission::Download,
            (Kind::Federation, Self::Basic) => Permission::View,
            (Kind::Federation, _) => Permission::Control,
        }
    }

    fn lacking(self, kind: Kind, subject: Subject) -> Refusal {
        let name = &subject.name;
        let error = match (self, kind) {
            (Self::Owner, _) => format!("only the owner of {name} may do that"),
            (_, Kind::Model) => format!("you may run {name}, but not download it"),
            (_, Kind::Federation) => format!("you may view {name}, but not control it"),
        };
        Refusal::forbidden(error).denying(subject)
    }
}

impl Model {
    pub fn subject(&self) -> Subject {
        Subject::new(&self.owner.domain, &self.name)
    }

    /// Help for one who has named a version that it does not have.
    pub fn latest_versions(&self, db: Db<'_>) -> Result<String> {
        let all = models::versions(db, self)?;
        let names = all.iter().take(MOST_LISTED).filter_map(|it| it.reference.rsplit('@').next());
        let names = Vec::from_iter(names).join(", ");
        Ok(match all.len() {
            0 => "all its versions have been withdrawn".to_owned(),
            1..=MOST_LISTED => format!("it has {names}"),
            _ => format!("its latest versions are {names}"),
        })
    }
}

impl Federation {
    pub fn subject(&self) -> Subject {
        Subject::new(&self.owner.domain, format!("federation {}", self.id))
    }
}

impl Caller {
    pub fn owner(&self) -> Owner {
        Owner { domain: self.identity.domain.clone(), user: self.identity.user.clone() }
    }

    /// Each as `DOMAIN/ROLE`, so that no domain's role passes for another's.
    pub fn roles(&self) -> impl Iterator<Item = String> {
        self.identity.roles.iter().map(|role| format!("{}/{role}", self.identity.domain))
    }

    pub fn is_admin(&self) -> bool {
        self.identity.roles.contains(ADMIN)
    }

    pub fn is_operator(&self) -> bool {
        self.is_at_home && self.is_admin()
    }

    /// Demands a role in the domain of `subject`.
    pub fn needs_role(&self, role: &str, subject: &Subject) -> Result<()> {
        let Identity { domain, roles, .. } = &self.identity;
        if *domain == subject.domain && (roles.contains(role) || self.is_admin()) {
            return Ok(());
        }
        let error = format!("that takes the role `{role}` in the domain `{}`", subject.domain);
        let help = match roles.is_empty() {
            true => "your key has no role".to_owned(),
            false => format!("your key has {}", Vec::from_iter(self.roles()).join(", ")),
        };
        Err(Refusal::forbidden(error).help(help).denying(subject.clone()))
    }

    /// Demands an admin of the domain of `subject`, or the operator.
    pub fn needs_admin(&self, subject: &Subject) -> Result<()> {
        if self.is_operator() { Ok(()) } else { self.needs_role(ADMIN, subject) }
    }

    pub fn needs_operator(&self, subject: &Subject) -> Result<()> {
        if self.is_operator() {
            return Ok(());
        }
        Err(Refusal::forbidden("only the service's operator may do that").denying(subject.clone()))
    }

    fn right(&self, db: Db<'_>, kind: Kind, id: u64, owner: &Owner) -> Result<Option<Right>> {
        let Identity { domain, user, .. } = &self.identity;
        if *domain == owner.domain && (*user == owner.user || self.is_admin()) {
            return Ok(Some(Right::Owner));
        }
        let grants = grants::of(db, kind, id)?;
        Ok(self.roles().filter_map(|role| grants.get(&role).copied().map(Right::of)).max())
    }

    /// A FOM is an interface: messages and reports quote it, so to run it is to read it.
    pub fn right_to_model(&self, db: Db<'_>, model: &Model) -> Result<Option<Right>> {
        let least = if model.kind == ModelKind::Fom { Right::Full } else { Right::Basic };
        Ok(self.right(db, Kind::Model, model.id, &model.owner)?.map(|right| right.max(least)))
    }

    /// The model `DOMAIN/NAME`, and the caller's right to it, if that is at least `need`.
    pub fn model(&self, db: Db<'_>, name: &str, need: Right) -> Result<(Model, Right)> {
        let unknown = || Refusal::not_found(format!("there is no model {name} that you may use"));
        let model = models::find(db, name)?.ok_or_else(unknown)?;
        match self.right_to_model(db, &model)? {
            Some(right) if right >= need => Ok((model, right)),
            Some(_) => Err(need.lacking(Kind::Model, model.subject())),
            None => Err(unknown().denying(model.subject())),
        }
    }

    /// A version to use in a federation.
    pub fn runnable(&self, db: Db<'_>, reference: &Reference) -> Result<(Model, Published)> {
        let model = match models::find(db, reference.model())? {
            Some(model) if self.right_to_model(db, &model)?.is_some() => model,
            _ => {
                let error = format!("there is no model {} that you may run", reference.model());
                return Err(Refusal::forbidden(error)
                    .help("its owner can grant `run` to one of your roles")
                    .denying(Subject::new(reference.domain(), reference)));
            }
        };
        match models::find_version(db, &model, reference.version())? {
            Some(version) if !version.is_withdrawn => Ok((model, version)),
            Some(_) => Err(Refusal::conflict(format!("{reference} has been withdrawn"))),
            None => Err(Refusal::invalid(format!("there is no version {reference}"))
                .help(model.latest_versions(db)?)),
        }
    }

    /// Demands that the caller may still run all that a federation takes from the registry.
    pub fn needs_to_run(&self, db: Db<'_>, references: &[String]) -> Result<()> {
        references.iter().try_for_each(|it| self.runnable(db, &it.parse()?).map(drop))
    }

    /// Whether the caller is kept from a federation's inputs and checkpoints, which hold the code
    /// and the memory of all its models.
    pub fn is_sealed_off(&self, db: Db<'_>, right: Right, references: &[String]) -> Result<bool> {
        let mut least = Some(right);
        for reference in references {
            least = least.min(match models::find(db, reference.parse::<Reference>()?.model())? {
                Some(model) => self.right_to_model(db, &model)?,
                None => None,
            });
        }
        Ok(least < Some(Right::Full))
    }

    /// A federation, and the caller's right to it, if that is at least `need`.
    pub fn federation(&self, db: Db<'_>, id: u64, need: Right) -> Result<(Federation, Right)> {
        let unknown =
            || Refusal::not_found(format!("there is no federation {id} that you may see"));
        let federation = federations::find(db, id)?.ok_or_else(unknown)?;
        match self.right(db, Kind::Federation, id, &federation.owner)? {
            Some(right) if right >= need => Ok((federation, right)),
            Some(_) => Err(need.lacking(Kind::Federation, federation.subject())),
            None => Err(unknown().denying(federation.subject())),
        }
    }

    /// The same, for what the operator may do to any federation: stop it and remove it.
    pub fn federation_to_end(&self, db: Db<'_>, id: u64, need: Right) -> Result<Federation> {
        match federations::find(db, id)? {
            Some(federation) if self.is_operator() => Ok(federation),
            _ => Ok(self.federation(db, id, need)?.0),
        }
    }
}

/// Applies an owner's changes to the grants of a thing, and returns them all.
pub fn change_grants(db: Db<'_>, kind: Kind, id: u64, changes: &GrantChanges) -> Result<Grants> {
    for (role, &permission) in changes {
        let names = role.split_once('/').unwrap_or_default();
        if check_name(names.0).and(check_name(names.1)).is_err() {
            let mistake = Refusal::invalid(format!("`{role}` is not a role"));
            return Err(mistake.help("write DOMAIN/ROLE, in lower case"));
        }
        if permission.is_some_and(|it| Right::of(it).permission(kind) != it) {
            return Err(Refusal::invalid(match kind {
                Kind::Model => "the permissions for a model are `run` and `download`",
                Kind::Federation => "the permissions for a federation are `view` and `control`",
            }));
        }
        grants::set(db, kind, id, role, permission)?;
    }
    let grants = grants::of(db, kind, id)?;
    if grants.len() > MOST_GRANTS {
        return Err(Refusal::invalid(format!("at most {MOST_GRANTS} roles can have a permission")));
    }
    Ok(grants)
}
