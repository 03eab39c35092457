//! The time management services.

use std::sync::Arc;

use wasmfed_contract::{
    AttributeHandle, Exception, ExceptionKind as Kind, InteractionClassHandle, LogicalTime,
    ObjectInstanceHandle, OrderType, RetractionHandle, TimeManagement,
};

use super::{
    Ambassador,
    clock::{Advance, MAX_QUERIES, Pace, Switch},
    require,
};
use crate::{effect::Effect, time::Phase};

impl TimeManagement for Ambassador {
    fn enable_time_regulation(&mut self, lookahead: f64) -> Result<(), Exception> {
        self.check_not_advancing()?;
        self.check_regulation_settled()?;
        require(
            !self.clock().is_regulating(),
            Kind::TimeRegulationAlreadyEnabled,
            || "the federate already regulates",
        )?;
        let lookahead = self.check_lookahead(lookahead)?;
        self.state.clock.regulation = Switch::Pending;
        self.state.clock.set_lookahead(lookahead);
        Ok(())
    }

    fn disable_time_regulation(&mut self) -> Result<(), Exception> {
        self.check_regulating()?;
        self.state.clock.stop_regulating();
        self.state.retractable.clear();
        self.emit(Effect::SwitchTiming);
        Ok(())
    }

    fn enable_time_constrained(&mut self) -> Result<(), Exception> {
        self.check_not_advancing()?;
        self.check_constraint_settled()?;
        require(
            !self.clock().is_constrained(),
            Kind::TimeConstrainedAlreadyEnabled,
            || "the federate is already constrained",
        )?;
        self.state.clock.constraint = Switch::Pending;
        Ok(())
    }

    fn disable_time_constrained(&mut self) -> Result<(), Exception> {
        self.check_joined()?;
        require(
            self.clock().is_constrained(),
            Kind::TimeConstrainedIsNotEnabled,
            || "the federate is not constrained",
        )?;
        self.state.clock.constraint = Switch::Off;
        self.emit(Effect::SwitchTiming);
        Ok(())
    }

    fn time_advance_request(&mut self, time: LogicalTime) -> Result<(), Exception> {
        self.request_advance(time, Phase::Closing, Pace::Leap)
    }

    fn time_advance_request_available(&mut self, time: LogicalTime) -> Result<(), Exception> {
        self.request_advance(time, Phase::Open, Pace::Leap)
    }

    fn next_message_request(&mut self, time: LogicalTime) -> Result<(), Exception> {
        self.request_advance(time, Phase::Closing, Pace::NextMessage)
    }

    fn next_message_request_available(&mut self, time: LogicalTime) -> Result<(), Exception> {
        self.request_advance(time, Phase::Open, Pace::NextMessage)
    }

    fn flush_queue_request(&mut self, time: LogicalTime) -> Result<(), Exception> {
        self.request_advance(time, Phase::Open, Pace::Flush)
    }

    fn enable_asynchronous_delivery(&mut self) -> Result<(), Exception> {
        self.switch_asynchronous(true, Kind::AsynchronousDeliveryAlreadyEnabled)
    }

    fn disable_asynchronous_delivery(&mut self) -> Result<(), Exception> {
        self.switch_asynchronous(false, Kind::AsynchronousDeliveryAlreadyDisabled)
    }

    fn query_galt(&mut self) -> Result<(), Exception> {
        self.check_joined()?;
        count_query(&mut self.state.clock.galt_queries)
    }

    fn query_lits(&mut self) -> Result<(), Exception> {
        self.check_joined()?;
        count_query(&mut self.state.clock.lits_queries)
    }

    fn query_logical_time(&mut self) -> LogicalTime {
        self.time()
    }

    fn modify_lookahead(&mut self, lookahead: f64) -> Result<(), Exception> {
        self.check_regulating()?;
        self.check_not_advancing()?;
        let lookahead = self.check_lookahead(lookahead)?;
        self.state.clock.set_lookahead(lookahead);
        Ok(())
    }

    fn query_lookahead(&mut self) -> Result<f64, Exception> {
        self.check_regulating()?;
        Ok(self.clock().lookahead())
    }

    fn retract(&mut self, message: RetractionHandle) -> Result<(), Exception> {
        self.check_regulating()?;
        let issued = self.state.retractions_made.has_issued(self.handle, message);
        require(issued, Kind::InvalidMessageRetractionHandle, || {
            format!("this federate has sent no retractable message {message}")
        })?;
        let bound = self.clock().send_bound(None).time();
        let Some(&time) = self.state.retractable.get(&message).filter(|time| time.get() > bound)
        else {
            let why = format!("it is already retracted, or its timestamp is not beyond {bound}");
            return Err(Exception::new(Kind::MessageCanNoLongerBeRetracted, why));
        };
        self.state.retractable.remove(&message);
        self.emit(Effect::Retract { message, time });
        Ok(())
    }

    fn change_attribute_order_type(
        &mut self,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
        order: OrderType,
    ) -> Result<(), Exception> {
        let attributes = self.owned_attributes(object, attributes)?;
        self.holdings_mut().change_owned(object, &attributes, |owned| owned.order = order);
        Ok(())
    }

    fn change_interaction_order_type(
        &mut self,
        class: InteractionClassHandle,
        order: OrderType,
    ) -> Result<(), Exception> {
        self.published_order(class)?;
        Arc::make_mut(&mut self.state.declarations).published_interactions.insert(class, order);
        Ok(())
    }
}

impl Ambassador {
    fn request_advance(
        &mut self,
        time: LogicalTime,
        phase: Phase,
        pace: Pace,
    ) -> Result<(), Exception> {
        self.check_not_advancing()?;
        self.check_regulation_settled()?;
        self.check_constraint_settled()?;
        let time = self.charter.time(time)?;
        require(time >= self.time(), Kind::LogicalTimeAlreadyPassed, || {
            format!("cannot advance to {time}: the federate is already at {}", self.time())
        })?;
        // Granting the final time again would spin any loop that waits for the next message.
        self.state.clock.advance = self.time().is_finite().then_some(Advance { time, phase, pace });
        Ok(())
    }

    fn switch_asynchronous(&mut self, on: bool, already: Kind) -> Result<(), Exception> {
        self.check_joined()?;
        require(self.clock().asynchronous != on, already, || {
            format!("asynchronous delivery is already {}", if on { "on" } else { "off" })
        })?;
        self.state.clock.asynchronous = on;
        self.emit(Effect::SwitchTiming);
        Ok(())
    }

    fn check_lookahead(&self, lookahead: f64) -> Result<f64, Exception> {
        let is_valid = lookahead.is_finite() && self.charter.is_valid_time(lookahead);
        require(is_valid, Kind::InvalidLookahead, || {
            let number = if self.charter.fom.has_integer_time() { "whole" } else { "finite" };
            format!("a lookahead is a {number} number from 0 up, not {lookahead}")
        })?;
        Ok(lookahead.abs())
    }

    fn check_regulating(&self) -> Result<(), Exception> {
        self.check_joined()?;
        require(
            self.clock().is_regulating(),
            Kind::TimeRegulationIsNotEnabled,
            || "the federate does not regulate",
        )
    }

    fn check_not_advancing(&self) -> Result<(), Exception> {
        self.check_joined()?;
        require(
            self.clock().advance.is_none(),
            Kind::InTimeAdvancingState,
            || "the last request to advance has not been granted yet",
        )
    }

    fn check_regulation_settled(&self) -> Result<(), Exception> {
        require(
            !self.clock().awaits_regulation(),
            Kind::RequestForTimeRegulationPending,
            || "wait for the callback `time-regulation-enabled` first",
        )
    }

    fn check_constraint_settled(&self) -> Result<(), Exception> {
        require(
            !self.clock().awaits_constraint(),
            Kind::RequestForTimeConstrainedPending,
            || "wait for the callback `time-constrained-enabled` first",
        )
    }
}

fn count_query(queries: &mut u32) -> Result<(), Exception> {
    require(*queries < MAX_QUERIES, Kind::InvalidArgument, || {
        format!(
            "one step can ask at most {MAX_QUERIES} times, and the answers would all be the same"
        )
    })?;
    *queries += 1;
    Ok(())
}
