//! Federation management: resigning, synchronization points, and asking to save and restore.

use std::sync::Arc;

use wasmfed_contract::{
    Announcement, Bytes, Exception, ExceptionKind as Kind, FederateHandle, FederationManagement,
    LogicalTime, ResignAction,
};
use wasmfed_fom::PRIVILEGE_TO_DELETE;

use super::{Ambassador, Clock, Membership, require};
use crate::effect::Effect;

impl FederationManagement for Ambassador {
    fn resign_federation_execution(&mut self, action: ResignAction) -> Result<(), Exception> {
        self.check_joined()?;
        let (cancel, delete, divest) = match action {
            ResignAction::UnconditionallyDivestAttributes => (false, false, true),
            ResignAction::DeleteObjects => (false, true, false),
            ResignAction::CancelPendingOwnershipAcquisitions => (true, false, false),
            ResignAction::DeleteObjectsThenDivest => (false, true, true),
            ResignAction::CancelThenDeleteThenDivest => (true, true, true),
            ResignAction::NoAction => (false, false, false),
        };
        let holdings = &self.state.holdings;
        require(
            cancel || holdings.acquiring.is_empty(),
            Kind::OwnershipAcquisitionPending,
            || "an acquisition is pending, and this resign action does not cancel it",
        )?;
        let deleted = |object| delete && holdings.owns(object, PRIVILEGE_TO_DELETE);
        let keeps_none = divest || holdings.owned.keys().all(|&(object, _)| deleted(object));
        require(
            keeps_none,
            Kind::FederateOwnsAttributes,
            || "the federate owns attributes that this resign action does not give up",
        )?;
        self.leave(delete);
        Ok(())
    }

    fn register_federation_synchronization_point(
        &mut self,
        label: &str,
        tag: Bytes,
        members: Vec<FederateHandle>,
    ) -> Result<(), Exception> {
        self.check_joined()?;
        members.iter().try_for_each(|&member| self.charter.enrolment(member).map(drop))?;
        let point = Arc::new(Announcement { label: label.to_owned(), tag });
        self.emit(Effect::RegisterPoint { point, members });
        Ok(())
    }

    fn synchronization_point_achieved(
        &mut self,
        label: &str,
        successfully: bool,
    ) -> Result<(), Exception> {
        self.check_joined()?;
        let Some(label) = self.state.announced.take(label) else {
            let message = format!("no point `{label}` is waiting for this federate");
            return Err(Exception::new(Kind::SynchronizationPointLabelNotAnnounced, message));
        };
        self.emit(Effect::AchievePoint { label, successfully });
        Ok(())
    }

    fn request_federation_save(
        &mut self,
        label: &str,
        time: Option<LogicalTime>,
    ) -> Result<(), Exception> {
        self.check_can_go_back()?;
        let time = time.map(|time| self.charter.time(time)).transpose()?;
        require(
            time.is_none_or(|time| time >= self.time()),
            Kind::LogicalTimeAlreadyPassed,
            || format!("cannot save in the past: the federate is already at {}", self.time()),
        )?;
        self.emit(Effect::Save { label: label.to_owned(), time });
        Ok(())
    }

    fn request_federation_restore(&mut self, label: &str) -> Result<(), Exception> {
        self.check_can_go_back()?;
        self.emit(Effect::Restore { label: label.to_owned() });
        Ok(())
    }
}

impl Ambassador {
    fn check_can_go_back(&self) -> Result<(), Exception> {
        self.check_joined()?;
        require(
            self.charter.gateways.is_empty(),
            Kind::InvalidArgument,
            || "a member of a community cannot save or restore, as the others could not go back with it",
        )
    }

    pub(super) fn leave(&mut self, delete_objects: bool) {
        self.state.membership = Membership::Resigned;
        self.state.clock = Clock::new(self.time());
        self.state.declarations = Arc::default();
        self.emit(Effect::Resign { delete_objects });
    }
}
