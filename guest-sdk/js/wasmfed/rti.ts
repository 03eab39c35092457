// Every service under its HLA name, untyped. A refused call throws an `HlaError`.
//
// Generated from wit/federate.wit by tests/product/javascript/contract.rs.

import { service } from "./host.js";

/** The engine's bindings take an array of numbers or a typed array, and give a typed array. */
type Numbers<T> = ArrayLike<T> & Iterable<T>;

/**
 * A point in logical time. Infinity is the final time. Where the FOM declares integer time,
 * times are whole numbers up to 2^53.
 */
export type LogicalTime = number;

/** A federate's place in the manifest, from 0. The RTI's own objects carry 4294967295. */
export type FederateHandle = number;

/** Names an object class of the FOM. */
export type ObjectClassHandle = number;

/** Names an attribute of the FOM. An inherited attribute has the same handle in every subclass. */
export type AttributeHandle = number;

/** Names an interaction class of the FOM. */
export type InteractionClassHandle = number;

/** Names a parameter of the FOM. An inherited parameter has the same handle in every subclass. */
export type ParameterHandle = number;

/** Names a dimension of the FOM. */
export type DimensionHandle = number;

/** Names an object instance, alike in every federate. */
export type ObjectInstanceHandle = bigint;

/** Names a region of the federate that created it. */
export type RegionHandle = bigint;

/** Names a retractable message, alike in its sender and its receivers. */
export type RetractionHandle = bigint;

/** The order in which a message is sent or received. */
export type OrderType =
  | "receive"
  | "timestamp";

/** The timestamp that a sender gives a message. */
export type Timestamp =
  /** No timestamp: the message travels in receive order. */
  | { tag: "untimed" }
  /** A timestamp. */
  | { tag: "at"; val: LogicalTime }
  /** A timestamp, and a retraction handle if the message is sent in timestamp order. */
  | { tag: "retractable"; val: LogicalTime };

/** The encoded value of one attribute or parameter. */
export interface HandleValue {
  /** The attribute or the parameter. */
  handle: number;
  /** The value, in the encoding that the FOM gives it. */
  value: Uint8Array;
}

/** Who sent a message, and how it travelled. */
export interface Envelope {
  /** The sender. */
  producer: FederateHandle;
  /** The sender's timestamp, which a receive-order delivery keeps. */
  time?: LogicalTime;
  /** The order in which it was sent. */
  sentOrder: OrderType;
  /** The order in which it was received. */
  receivedOrder: OrderType;
  /** Present if it was marked retractable and sent in timestamp order. */
  retraction?: RetractionHandle;
}

/** An object instance that has become known. */
export interface Discovery {
  /** The instance. */
  object: ObjectInstanceHandle;
  /** The nearest subscribed class, as which the instance is known from now on. */
  objectClass: ObjectClassHandle;
  /** The instance's name. */
  name: string;
  /** The federate that registered it. */
  producer: FederateHandle;
}

/** New values of an object instance's attributes. */
export interface Reflection {
  /** The instance. */
  object: ObjectInstanceHandle;
  /** The subscribed attributes among those updated, by rising handle. */
  values: HandleValue[];
  /** The sender's tag. */
  tag: Uint8Array;
  /** The sender and the order. */
  envelope: Envelope;
}

/** An interaction. */
export interface Interaction {
  /** The nearest subscribed class. */
  interactionClass: InteractionClassHandle;
  /** The object instance at which it was directed, if any. */
  target?: ObjectInstanceHandle;
  /** The parameters of that class among those sent, by rising handle. */
  values: HandleValue[];
  /** The sender's tag. */
  tag: Uint8Array;
  /** The sender and the order. */
  envelope: Envelope;
}

/** The deletion of an object instance. */
export interface Removal {
  /** The instance, which is no longer known. */
  object: ObjectInstanceHandle;
  /** The sender's tag. */
  tag: Uint8Array;
  /** The sender and the order. */
  envelope: Envelope;
}

/** Some attributes of one object instance. */
export interface ObjectAttributes {
  /** The instance. */
  object: ObjectInstanceHandle;
  /** The attributes, by rising handle. */
  attributes: Numbers<AttributeHandle>;
  /** The tag of the call that led to this callback; empty if that call has none. */
  tag: Uint8Array;
}

/** Who owns an attribute. */
export type Owner =
  /** Nobody. */
  | { tag: "unowned" }
  /** A federate. */
  | { tag: "federate"; val: FederateHandle }
  /** The RTI: it is an attribute of the management object model. */
  | { tag: "rti" };

/** The answer to `query-attribute-ownership`. */
export interface Ownership {
  /** The instance. */
  object: ObjectInstanceHandle;
  /** The attribute. */
  attribute: AttributeHandle;
  /** Its owner. */
  owner: Owner;
}

/** Why a synchronization point was not registered. */
export type RegistrationFailureReason =
  | "label-not-unique"
  | "set-member-not-joined";

/** A synchronization point that was not registered. */
export interface RegistrationFailure {
  /** The point's label. */
  label: string;
  /** Why not. */
  reason: RegistrationFailureReason;
}

/** A synchronization point that the federate is asked to achieve. */
export interface Announcement {
  /** The point's label. */
  label: string;
  /** The registrant's tag. */
  tag: Uint8Array;
}

/** A synchronization point that all its members have achieved. */
export interface Synchronization {
  /** The point's label. */
  label: string;
  /** The members that achieved it without success. */
  failed: Numbers<FederateHandle>;
}

/** The option that a decision takes in this scenario. */
export interface Choice {
  /** The decision's name. */
  decision: string;
  /** The key with which it was raised. */
  key?: string;
  /** The option. */
  chosen: string;
}

/** What the host tells a federate. */
export type Callback =
  /** The first callback: the federate has joined, at this logical time. */
  | { tag: "joined"; val: LogicalTime }
  /** The answer to `decide`. */
  | { tag: "decided"; val: Choice }
  /** The point with this label is registered. */
  | { tag: "synchronization-point-registration-succeeded"; val: string }
  /** The point is not registered. */
  | { tag: "synchronization-point-registration-failed"; val: RegistrationFailure }
  /** The federate is a member of a new point. */
  | { tag: "announce-synchronization-point"; val: Announcement }
  /** Every member has achieved the point or resigned. */
  | { tag: "federation-synchronized"; val: Synchronization }
  /** Another federate now subscribes actively to this published class. */
  | { tag: "start-registration-for-object-class"; val: ObjectClassHandle }
  /** No other federate subscribes actively to this published class any more. */
  | { tag: "stop-registration-for-object-class"; val: ObjectClassHandle }
  /** Another federate now subscribes actively to this published class. */
  | { tag: "turn-interactions-on"; val: InteractionClassHandle }
  /** No other federate subscribes actively to this published class any more. */
  | { tag: "turn-interactions-off"; val: InteractionClassHandle }
  /** All these names are now reserved for the federate. */
  | { tag: "object-instance-name-reservation-succeeded"; val: string[] }
  /** One of these names was taken, so none is reserved. */
  | { tag: "object-instance-name-reservation-failed"; val: string[] }
  /** An instance has become known. */
  | { tag: "discover-object-instance"; val: Discovery }
  /** A known instance was updated. */
  | { tag: "reflect-attribute-values"; val: Reflection }
  /** An interaction arrived, directed or not. */
  | { tag: "receive-interaction"; val: Interaction }
  /** A known instance was deleted. */
  | { tag: "remove-object-instance"; val: Removal }
  /** Updates of these attributes now reach the federate. */
  | { tag: "attributes-in-scope"; val: ObjectAttributes }
  /** Updates of these attributes no longer reach the federate. */
  | { tag: "attributes-out-of-scope"; val: ObjectAttributes }
  /** Another federate asks for the values of these owned attributes. */
  | { tag: "provide-attribute-value-update"; val: ObjectAttributes }
  /** Updates of these owned attributes now reach an active subscriber. */
  | { tag: "turn-updates-on-for-object-instance"; val: ObjectAttributes }
  /** Updates of these owned attributes no longer reach an active subscriber. */
  | { tag: "turn-updates-off-for-object-instance"; val: ObjectAttributes }
  /** These attributes are on offer. */
  | { tag: "request-attribute-ownership-assumption"; val: ObjectAttributes }
  /** A negotiated divestiture has found a taker, and awaits `confirm-divestiture`. */
  | { tag: "request-divestiture-confirmation"; val: ObjectAttributes }
  /**
   * The answer to `confirm-divestiture` and `attribute-ownership-divestiture-if-wanted`:
   * the attributes that changed hands, which may be none.
   */
  | { tag: "attribute-ownership-divestiture-notification"; val: ObjectAttributes }
  /** The federate now owns these attributes. */
  | { tag: "attribute-ownership-acquisition-notification"; val: ObjectAttributes }
  /** The federate will not get these attributes. */
  | { tag: "attribute-ownership-unavailable"; val: ObjectAttributes }
  /** Another federate wants these owned attributes. */
  | { tag: "request-attribute-ownership-release"; val: ObjectAttributes }
  /** The acquisition of these attributes is cancelled. */
  | { tag: "confirm-attribute-ownership-acquisition-cancellation"; val: ObjectAttributes }
  /** The answer to `query-attribute-ownership`. */
  | { tag: "inform-attribute-ownership"; val: Ownership }
  /** The federate regulates, from this logical time. */
  | { tag: "time-regulation-enabled"; val: LogicalTime }
  /** The federate is constrained, from this logical time. */
  | { tag: "time-constrained-enabled"; val: LogicalTime }
  /** The federate is at this logical time. A grant is always the last of its batch. */
  | { tag: "time-advance-grant"; val: LogicalTime }
  /** A message that the federate has received was retracted. */
  | { tag: "request-retraction"; val: RetractionHandle }
  /** The answer to `query-galt`: none if no other federate regulates. */
  | { tag: "inform-galt"; val: LogicalTime | undefined }
  /** The answer to `query-lits`: none if GALT is undefined and no message is queued. */
  | { tag: "inform-lits"; val: LogicalTime | undefined }
  /** The whole federation has been saved under this label. */
  | { tag: "federation-saved"; val: string }
  /**
   * The whole federation is back where it was saved. This comes in the place of that save's
   * `federation-saved`, and is all that tells the second time round from the first.
   */
  | { tag: "federation-restored"; val: string }
  /** This scenario has no save with this label. */
  | { tag: "request-federation-restore-failed"; val: string };

/** The exceptions of IEEE 1516.1 that a call can raise, and one for the study services. */
export type ExceptionKind =
  | "asynchronous-delivery-already-disabled"
  | "asynchronous-delivery-already-enabled"
  | "attribute-acquisition-was-not-requested"
  | "attribute-already-being-acquired"
  | "attribute-already-being-divested"
  | "attribute-already-owned"
  | "attribute-divestiture-was-not-requested"
  | "attribute-not-defined"
  | "attribute-not-owned"
  | "attribute-not-published"
  | "delete-privilege-not-held"
  | "federate-not-execution-member"
  | "federate-owns-attributes"
  | "illegal-name"
  | "in-time-advancing-state"
  | "interaction-class-not-defined"
  | "interaction-class-not-published"
  | "interaction-parameter-not-defined"
  | "invalid-argument"
  | "invalid-dimension-handle"
  | "invalid-federate-handle"
  | "invalid-logical-time"
  | "invalid-lookahead"
  | "invalid-message-retraction-handle"
  | "invalid-range-bound"
  | "invalid-region"
  | "invalid-region-context"
  | "logical-time-already-passed"
  | "message-can-no-longer-be-retracted"
  | "name-not-found"
  | "name-set-was-empty"
  | "object-class-not-defined"
  | "object-class-not-published"
  | "object-instance-name-in-use"
  | "object-instance-name-not-reserved"
  | "object-instance-not-known"
  | "ownership-acquisition-pending"
  | "region-does-not-contain-specified-dimension"
  | "region-in-use-for-update-or-subscription"
  | "region-not-created-by-this-federate"
  | "request-for-time-constrained-pending"
  | "request-for-time-regulation-pending"
  | "switch-is-off"
  | "switch-is-on"
  | "synchronization-point-label-not-announced"
  | "time-constrained-already-enabled"
  | "time-constrained-is-not-enabled"
  | "time-regulation-already-enabled"
  | "time-regulation-is-not-enabled";

/** A refused call. It has changed nothing. */
export interface Exception {
  /** The standard's name for it. */
  kind: ExceptionKind;
  /** The cause, for people. The wording may change between releases. */
  message: string;
}

/** What becomes of a resigning federate's objects and attributes. */
export type ResignAction =
  | "unconditionally-divest-attributes"
  | "delete-objects"
  | "cancel-pending-ownership-acquisitions"
  | "delete-objects-then-divest"
  | "cancel-then-delete-then-divest"
  | "no-action";

/** Leaves the federation. The current step is the federate's last. */
export const resignFederationExecution: (action: ResignAction) => void =
  /* @__PURE__ */ service("resignFederationExecution");

/** Registers a point for `members`, or, if that is empty, for all federates, late joiners too. */
export const registerFederationSynchronizationPoint: (label: string, tag: Uint8Array, members: Numbers<FederateHandle>) => void =
  /* @__PURE__ */ service("registerFederationSynchronizationPoint");

/** Achieves an announced point. */
export const synchronizationPointAchieved: (label: string, successfully: boolean) => void =
  /* @__PURE__ */ service("synchronizationPointAchieved");

/**
 * Saves every federate and the RTI, after this round or before the first one of `time`. The
 * host does all of it. A later save with the same label replaces this one.
 */
export const requestFederationSave: (label: string, time?: LogicalTime) => void =
  /* @__PURE__ */ service("requestFederationSave");

/**
 * After this round, takes every federate and the RTI back to a save. Choices, output and
 * metrics are history, and stay.
 */
export const requestFederationRestore: (label: string) => void =
  /* @__PURE__ */ service("requestFederationRestore");

/** Publishes attributes at a class, and with them the privilege to delete. */
export const publishObjectClassAttributes: (objectClass: ObjectClassHandle, attributes: Numbers<AttributeHandle>) => void =
  /* @__PURE__ */ service("publishObjectClassAttributes");

/** Withdraws these attributes, or all, and gives up their ownership in instances of the class. */
export const unpublishObjectClassAttributes: (objectClass: ObjectClassHandle, attributes?: Numbers<AttributeHandle>) => void =
  /* @__PURE__ */ service("unpublishObjectClassAttributes");

/** Publishes an interaction class. */
export const publishInteractionClass: (interactionClass: InteractionClassHandle) => void =
  /* @__PURE__ */ service("publishInteractionClass");

/** Withdraws an interaction class. */
export const unpublishInteractionClass: (interactionClass: InteractionClassHandle) => void =
  /* @__PURE__ */ service("unpublishInteractionClass");

/** Subscribes to attributes at a class. A passive subscription causes no relevance advisory. */
export const subscribeObjectClassAttributes: (objectClass: ObjectClassHandle, attributes: Numbers<AttributeHandle>, passive: boolean) => void =
  /* @__PURE__ */ service("subscribeObjectClassAttributes");

/** Ends the subscription to these attributes, or all. Subscriptions with regions stay. */
export const unsubscribeObjectClassAttributes: (objectClass: ObjectClassHandle, attributes?: Numbers<AttributeHandle>) => void =
  /* @__PURE__ */ service("unsubscribeObjectClassAttributes");

/** Subscribes to an interaction class and its subclasses. */
export const subscribeInteractionClass: (interactionClass: InteractionClassHandle, passive: boolean) => void =
  /* @__PURE__ */ service("subscribeInteractionClass");

/** Ends the subscription. Subscriptions with regions stay. */
export const unsubscribeInteractionClass: (interactionClass: InteractionClassHandle) => void =
  /* @__PURE__ */ service("unsubscribeInteractionClass");

/** Publishes interactions to be directed at instances of a class and its subclasses. */
export const publishObjectClassDirectedInteractions: (objectClass: ObjectClassHandle, interactionClasses: Numbers<InteractionClassHandle>) => void =
  /* @__PURE__ */ service("publishObjectClassDirectedInteractions");

/** Withdraws these directed interactions, or all. */
export const unpublishObjectClassDirectedInteractions: (objectClass: ObjectClassHandle, interactionClasses?: Numbers<InteractionClassHandle>) => void =
  /* @__PURE__ */ service("unpublishObjectClassDirectedInteractions");

/**
 * Subscribes to interactions directed at instances of which the federate owns an attribute,
 * or, `universally`, at any known instance.
 */
export const subscribeObjectClassDirectedInteractions: (objectClass: ObjectClassHandle, interactionClasses: Numbers<InteractionClassHandle>, universally: boolean) => void =
  /* @__PURE__ */ service("subscribeObjectClassDirectedInteractions");

/** Ends the subscription to these directed interactions, or all. */
export const unsubscribeObjectClassDirectedInteractions: (objectClass: ObjectClassHandle, interactionClasses?: Numbers<InteractionClassHandle>) => void =
  /* @__PURE__ */ service("unsubscribeObjectClassDirectedInteractions");

/** Asks for all these names or none. */
export const reserveObjectInstanceNames: (names: string[]) => void =
  /* @__PURE__ */ service("reserveObjectInstanceNames");

/** Gives back reserved names. */
export const releaseObjectInstanceNames: (names: string[]) => void =
  /* @__PURE__ */ service("releaseObjectInstanceNames");

/** Registers an instance, under a reserved name or one that the RTI makes up. */
export const registerObjectInstance: (objectClass: ObjectClassHandle, name?: string) => ObjectInstanceHandle =
  /* @__PURE__ */ service("registerObjectInstance");

/** Updates owned attributes. Those of receive order and of timestamp order travel apart. */
export const updateAttributeValues: (object: ObjectInstanceHandle, values: HandleValue[], tag: Uint8Array, time: Timestamp) => RetractionHandle | undefined =
  /* @__PURE__ */ service("updateAttributeValues");

/** Sends an interaction. */
export const sendInteraction: (interactionClass: InteractionClassHandle, values: HandleValue[], tag: Uint8Array, time: Timestamp) => RetractionHandle | undefined =
  /* @__PURE__ */ service("sendInteraction");

/** Directs an interaction at a known instance (HLA 4). */
export const sendDirectedInteraction: (interactionClass: InteractionClassHandle, object: ObjectInstanceHandle, values: HandleValue[], tag: Uint8Array, time: Timestamp) => RetractionHandle | undefined =
  /* @__PURE__ */ service("sendDirectedInteraction");

/** Deletes an instance, in the order of its privilege to delete. A deletion cannot be retracted. */
export const deleteObjectInstance: (object: ObjectInstanceHandle, tag: Uint8Array, time?: LogicalTime) => void =
  /* @__PURE__ */ service("deleteObjectInstance");

/** Forgets an instance, which is discovered again if it is still in scope. */
export const localDeleteObjectInstance: (object: ObjectInstanceHandle) => void =
  /* @__PURE__ */ service("localDeleteObjectInstance");

/** Asks the owners of these attributes of one instance for their values. */
export const requestInstanceAttributeValueUpdate: (object: ObjectInstanceHandle, attributes: Numbers<AttributeHandle>, tag: Uint8Array) => void =
  /* @__PURE__ */ service("requestInstanceAttributeValueUpdate");

/** Asks the owners of these attributes of all instances of a class for their values. */
export const requestClassAttributeValueUpdate: (objectClass: ObjectClassHandle, attributes: Numbers<AttributeHandle>, tag: Uint8Array) => void =
  /* @__PURE__ */ service("requestClassAttributeValueUpdate");

/** Gives up attributes at once, taker or not. */
export const unconditionalAttributeOwnershipDivestiture: (object: ObjectInstanceHandle, attributes: Numbers<AttributeHandle>) => void =
  /* @__PURE__ */ service("unconditionalAttributeOwnershipDivestiture");

/** Offers attributes, and keeps them until `confirm-divestiture`. */
export const negotiatedAttributeOwnershipDivestiture: (object: ObjectInstanceHandle, attributes: Numbers<AttributeHandle>, tag: Uint8Array) => void =
  /* @__PURE__ */ service("negotiatedAttributeOwnershipDivestiture");

/** Completes a negotiated divestiture, if the taker still wants the attributes. */
export const confirmDivestiture: (object: ObjectInstanceHandle, attributes: Numbers<AttributeHandle>, tag: Uint8Array) => void =
  /* @__PURE__ */ service("confirmDivestiture");

/** Withdraws an offer. */
export const cancelNegotiatedAttributeOwnershipDivestiture: (object: ObjectInstanceHandle, attributes: Numbers<AttributeHandle>) => void =
  /* @__PURE__ */ service("cancelNegotiatedAttributeOwnershipDivestiture");

/** Gives up those of the attributes that another federate wants. */
export const attributeOwnershipDivestitureIfWanted: (object: ObjectInstanceHandle, attributes: Numbers<AttributeHandle>) => void =
  /* @__PURE__ */ service("attributeOwnershipDivestitureIfWanted");

/** Turns down everyone who wants these attributes. */
export const attributeOwnershipReleaseDenied: (object: ObjectInstanceHandle, attributes: Numbers<AttributeHandle>) => void =
  /* @__PURE__ */ service("attributeOwnershipReleaseDenied");

/** Asks for attributes; their owners are asked to release them. */
export const attributeOwnershipAcquisition: (object: ObjectInstanceHandle, attributes: Numbers<AttributeHandle>, tag: Uint8Array) => void =
  /* @__PURE__ */ service("attributeOwnershipAcquisition");

/** Asks for those of the attributes that are unowned or on offer. */
export const attributeOwnershipAcquisitionIfAvailable: (object: ObjectInstanceHandle, attributes: Numbers<AttributeHandle>) => void =
  /* @__PURE__ */ service("attributeOwnershipAcquisitionIfAvailable");

/** Withdraws an `attribute-ownership-acquisition`, unless it has already succeeded. */
export const cancelAttributeOwnershipAcquisition: (object: ObjectInstanceHandle, attributes: Numbers<AttributeHandle>) => void =
  /* @__PURE__ */ service("cancelAttributeOwnershipAcquisition");

/** Asks who owns an attribute. */
export const queryAttributeOwnership: (object: ObjectInstanceHandle, attribute: AttributeHandle) => void =
  /* @__PURE__ */ service("queryAttributeOwnership");

/** Whether this federate owns an attribute. */
export const isAttributeOwnedByFederate: (object: ObjectInstanceHandle, attribute: AttributeHandle) => boolean =
  /* @__PURE__ */ service("isAttributeOwnedByFederate");

/** Asks to regulate, with a lookahead of zero or more. */
export const enableTimeRegulation: (lookahead: number) => void =
  /* @__PURE__ */ service("enableTimeRegulation");

/** Stops regulating. */
export const disableTimeRegulation: () => void =
  /* @__PURE__ */ service("disableTimeRegulation");

/** Asks to be constrained. */
export const enableTimeConstrained: () => void =
  /* @__PURE__ */ service("enableTimeConstrained");

/** Stops being constrained; queued messages then arrive in receive order. */
export const disableTimeConstrained: () => void =
  /* @__PURE__ */ service("disableTimeConstrained");

/** Asks for `time`, after all messages up to it. */
export const timeAdvanceRequest: (time: LogicalTime) => void =
  /* @__PURE__ */ service("timeAdvanceRequest");

/** Asks for `time`, at which more messages may still arrive. */
export const timeAdvanceRequestAvailable: (time: LogicalTime) => void =
  /* @__PURE__ */ service("timeAdvanceRequestAvailable");

/** Asks for `time` or the next message's timestamp, after all messages at it. */
export const nextMessageRequest: (time: LogicalTime) => void =
  /* @__PURE__ */ service("nextMessageRequest");

/** Asks for `time` or the next message's timestamp, at which more messages may still arrive. */
export const nextMessageRequestAvailable: (time: LogicalTime) => void =
  /* @__PURE__ */ service("nextMessageRequestAvailable");

/** Asks for every queued message, and as much time as others allow. */
export const flushQueueRequest: (time: LogicalTime) => void =
  /* @__PURE__ */ service("flushQueueRequest");

/** Lets a constrained federate take receive-order messages while no advance is pending. */
export const enableAsynchronousDelivery: () => void =
  /* @__PURE__ */ service("enableAsynchronousDelivery");

/** Holds receive-order messages back again until an advance is pending. */
export const disableAsynchronousDelivery: () => void =
  /* @__PURE__ */ service("disableAsynchronousDelivery");

/** Asks for the greatest available logical time. */
export const queryGalt: () => void =
  /* @__PURE__ */ service("queryGalt");

/** Asks for the least incoming timestamp. */
export const queryLits: () => void =
  /* @__PURE__ */ service("queryLits");

/** The federate's logical time. */
export const queryLogicalTime: () => LogicalTime =
  /* @__PURE__ */ service("queryLogicalTime");

/** Raises the lookahead at once, or lowers it as fast as time advances. */
export const modifyLookahead: (lookahead: number) => void =
  /* @__PURE__ */ service("modifyLookahead");

/** The lookahead now in force. */
export const queryLookahead: () => number =
  /* @__PURE__ */ service("queryLookahead");

/** Takes back a message whose timestamp lies beyond the federate's time plus its lookahead. */
export const retract: (retraction: RetractionHandle) => void =
  /* @__PURE__ */ service("retract");

/** Sets the order of owned attributes of one instance. */
export const changeAttributeOrderType: (object: ObjectInstanceHandle, attributes: Numbers<AttributeHandle>, order: OrderType) => void =
  /* @__PURE__ */ service("changeAttributeOrderType");

/** Sets the order in which this federate sends a published class. */
export const changeInteractionOrderType: (interactionClass: InteractionClassHandle, order: OrderType) => void =
  /* @__PURE__ */ service("changeInteractionOrderType");

/** The values from `lower` up to, but without, `upper`. */
export interface RangeBounds {
  /** The first value. */
  lower: bigint;
  /** One past the last value. */
  upper: bigint;
}

/** Attributes, each paired with all these regions. */
export interface AttributeRegions {
  /** The attributes. */
  attributes: Numbers<AttributeHandle>;
  /** The regions. */
  regions: Numbers<RegionHandle>;
}

/** Creates a region, which can be used once its ranges are set and committed. */
export const createRegion: (dimensions: Numbers<DimensionHandle>) => RegionHandle =
  /* @__PURE__ */ service("createRegion");

/** Sets a range, which acts when it is committed. */
export const setRangeBounds: (region: RegionHandle, dimension: DimensionHandle, bounds: RangeBounds) => void =
  /* @__PURE__ */ service("setRangeBounds");

/** The range last set. */
export const getRangeBounds: (region: RegionHandle, dimension: DimensionHandle) => RangeBounds =
  /* @__PURE__ */ service("getRangeBounds");

/** A region's dimensions. */
export const getDimensionHandleSet: (region: RegionHandle) => Numbers<DimensionHandle> =
  /* @__PURE__ */ service("getDimensionHandleSet");

/** Makes the ranges last set act. */
export const commitRegionModifications: (regions: Numbers<RegionHandle>) => void =
  /* @__PURE__ */ service("commitRegionModifications");

/** Deletes a region that is not in use. */
export const deleteRegion: (region: RegionHandle) => void =
  /* @__PURE__ */ service("deleteRegion");

/** Registers an instance whose attributes have update regions from the start. */
export const registerObjectInstanceWithRegions: (objectClass: ObjectClassHandle, pairs: AttributeRegions[], name?: string) => ObjectInstanceHandle =
  /* @__PURE__ */ service("registerObjectInstanceWithRegions");

/** Adds update regions to owned attributes. An attribute loses them when it changes hands. */
export const associateRegionsForUpdates: (object: ObjectInstanceHandle, pairs: AttributeRegions[]) => void =
  /* @__PURE__ */ service("associateRegionsForUpdates");

/** Takes update regions from attributes. */
export const unassociateRegionsForUpdates: (object: ObjectInstanceHandle, pairs: AttributeRegions[]) => void =
  /* @__PURE__ */ service("unassociateRegionsForUpdates");

/** Subscribes to attributes within regions. */
export const subscribeObjectClassAttributesWithRegions: (objectClass: ObjectClassHandle, pairs: AttributeRegions[], passive: boolean) => void =
  /* @__PURE__ */ service("subscribeObjectClassAttributesWithRegions");

/** Takes regions from a subscription. */
export const unsubscribeObjectClassAttributesWithRegions: (objectClass: ObjectClassHandle, pairs: AttributeRegions[]) => void =
  /* @__PURE__ */ service("unsubscribeObjectClassAttributesWithRegions");

/** Subscribes to an interaction class within regions. */
export const subscribeInteractionClassWithRegions: (interactionClass: InteractionClassHandle, regions: Numbers<RegionHandle>, passive: boolean) => void =
  /* @__PURE__ */ service("subscribeInteractionClassWithRegions");

/** Takes regions from a subscription. */
export const unsubscribeInteractionClassWithRegions: (interactionClass: InteractionClassHandle, regions: Numbers<RegionHandle>) => void =
  /* @__PURE__ */ service("unsubscribeInteractionClassWithRegions");

/** Sends an interaction to the subscribers whose regions overlap one of these. */
export const sendInteractionWithRegions: (interactionClass: InteractionClassHandle, values: HandleValue[], regions: Numbers<RegionHandle>, tag: Uint8Array, time: Timestamp) => RetractionHandle | undefined =
  /* @__PURE__ */ service("sendInteractionWithRegions");

/** Asks for the values of attributes whose update regions overlap these. */
export const requestAttributeValueUpdateWithRegions: (objectClass: ObjectClassHandle, pairs: AttributeRegions[], tag: Uint8Array) => void =
  /* @__PURE__ */ service("requestAttributeValueUpdateWithRegions");

/** The advisories that a federate can switch on. They start as the FOM's switches table says. */
export type Advisory =
  | "object-class-relevance"
  | "attribute-relevance"
  | "attribute-scope"
  | "interaction-relevance";

/** The handle of a federate of the manifest, joined or not. */
export const getFederateHandle: (name: string) => FederateHandle =
  /* @__PURE__ */ service("getFederateHandle");

/** The name of a federate of the manifest, joined or not. */
export const getFederateName: (federate: FederateHandle) => string =
  /* @__PURE__ */ service("getFederateName");

/** The handle of an object class. */
export const getObjectClassHandle: (name: string) => ObjectClassHandle =
  /* @__PURE__ */ service("getObjectClassHandle");

/** The full name of an object class. */
export const getObjectClassName: (objectClass: ObjectClassHandle) => string =
  /* @__PURE__ */ service("getObjectClassName");

/** The class as which the federate knows an instance. */
export const getKnownObjectClassHandle: (object: ObjectInstanceHandle) => ObjectClassHandle =
  /* @__PURE__ */ service("getKnownObjectClassHandle");

/** The handle of a known instance. */
export const getObjectInstanceHandle: (name: string) => ObjectInstanceHandle =
  /* @__PURE__ */ service("getObjectInstanceHandle");

/** The name of a known instance. */
export const getObjectInstanceName: (object: ObjectInstanceHandle) => string =
  /* @__PURE__ */ service("getObjectInstanceName");

/** The handle of an attribute. */
export const getAttributeHandle: (objectClass: ObjectClassHandle, name: string) => AttributeHandle =
  /* @__PURE__ */ service("getAttributeHandle");

/** The name of an attribute. */
export const getAttributeName: (objectClass: ObjectClassHandle, attribute: AttributeHandle) => string =
  /* @__PURE__ */ service("getAttributeName");

/** The handle of an interaction class. */
export const getInteractionClassHandle: (name: string) => InteractionClassHandle =
  /* @__PURE__ */ service("getInteractionClassHandle");

/** The full name of an interaction class. */
export const getInteractionClassName: (interactionClass: InteractionClassHandle) => string =
  /* @__PURE__ */ service("getInteractionClassName");

/** The handle of a parameter. */
export const getParameterHandle: (interactionClass: InteractionClassHandle, name: string) => ParameterHandle =
  /* @__PURE__ */ service("getParameterHandle");

/** The name of a parameter. */
export const getParameterName: (interactionClass: InteractionClassHandle, parameter: ParameterHandle) => string =
  /* @__PURE__ */ service("getParameterName");

/** The handle of a dimension. */
export const getDimensionHandle: (name: string) => DimensionHandle =
  /* @__PURE__ */ service("getDimensionHandle");

/** The name of a dimension. */
export const getDimensionName: (dimension: DimensionHandle) => string =
  /* @__PURE__ */ service("getDimensionName");

/** One past a dimension's greatest value. */
export const getDimensionUpperBound: (dimension: DimensionHandle) => bigint =
  /* @__PURE__ */ service("getDimensionUpperBound");

/** The dimensions that an attribute's regions may have. */
export const getAvailableDimensionsForClassAttribute: (objectClass: ObjectClassHandle, attribute: AttributeHandle) => Numbers<DimensionHandle> =
  /* @__PURE__ */ service("getAvailableDimensionsForClassAttribute");

/** The dimensions that an interaction's regions may have. */
export const getAvailableDimensionsForInteractionClass: (interactionClass: InteractionClassHandle) => Numbers<DimensionHandle> =
  /* @__PURE__ */ service("getAvailableDimensionsForInteractionClass");

/** Switches an advisory on. */
export const enableAdvisorySwitch: (advisory: Advisory) => void =
  /* @__PURE__ */ service("enableAdvisorySwitch");

/** Switches an advisory off. */
export const disableAdvisorySwitch: (advisory: Advisory) => void =
  /* @__PURE__ */ service("disableAdvisorySwitch");

/** A federate's place in its federation. */
export interface Identity {
  /** Its handle. */
  handle: FederateHandle;
  /** Its name, which is unique. */
  name: string;
  /** The name of its entry in the manifest, which `count` federates share. */
  federateType: string;
  /** Its number among those, from 0. */
  index: number;
}

/** The value of a parameter. */
export type ParameterValue =
  /** True or false. */
  | { tag: "boolean"; val: boolean }
  /** A whole number. */
  | { tag: "integer"; val: bigint }
  /** Any other number. */
  | { tag: "real"; val: number }
  /** Text. */
  | { tag: "text"; val: string };

/** One option of a decision. */
export interface DecisionOption {
  /** Its name. */
  name: string;
  /** How likely it is. Give all options of a decision one, with a sum of 1, or none. */
  probability?: number;
}

/** A place on the map, in any one unit. Both coordinates are finite. */
export interface Point {
  /** It grows to the right. */
  x: number;
  /** It grows upwards. */
  y: number;
}

/** Who this federate is. */
export const getIdentity: () => Identity =
  /* @__PURE__ */ service("getIdentity");

/** The federates of one entry in the manifest, by index; empty if there is no such entry. */
export const getFederatesOfType: (federateType: string) => Numbers<FederateHandle> =
  /* @__PURE__ */ service("getFederatesOfType");

/** A parameter's present value. Read it at each use: a study may change it during the run. */
export const getParameter: (name: string) => ParameterValue | undefined =
  /* @__PURE__ */ service("getParameter");

/**
 * Raises a decision. The study goes on with one scenario per option, and `decided` tells each
 * its own. The name is federation-wide and the answer sticks; a new `key` asks anew.
 */
export const decide: (decision: string, key: string | undefined, options: DecisionOption[]) => void =
  /* @__PURE__ */ service("decide");

/** Records a finite value at the federate's logical time. The last one is the final value. */
export const recordMetric: (name: string, value: number) => void =
  /* @__PURE__ */ service("recordMetric");

/**
 * Records where things are on a layer of the map, in place of this federate's earlier
 * positions there. Layers are federation-wide. `values` colours the points: it is empty, or
 * has one for each.
 */
export const recordPositions: (layer: string, points: Point[], values: Numbers<number>) => void =
  /* @__PURE__ */ service("recordPositions");

/**
 * Records something that leaves `start` at the federate's logical time and moves in a straight
 * line, to vanish at `end` at the time `arrival`. `value` colours it.
 */
export const recordTrip: (layer: string, start: Point, end: Point, arrival: LogicalTime, value?: number) => void =
  /* @__PURE__ */ service("recordTrip");

/**
 * Records square cells, in place of this federate's earlier grid on the layer. `values` has
 * rows of `columns` cells, from the bottom left `corner` on.
 */
export const recordGrid: (layer: string, corner: Point, cellSize: number, columns: number, values: Numbers<number>) => void =
  /* @__PURE__ */ service("recordGrid");

/** Records a line through two points or more, such as a road. It stays from now on. */
export const recordOutline: (layer: string, points: Point[]) => void =
  /* @__PURE__ */ service("recordOutline");

/**
 * Lets the host check whether this federate's clones have converged, or stops it. Checks start
 * switched on. They never change a result.
 */
export const setMergeChecks: (enabled: boolean) => void =
  /* @__PURE__ */ service("setMergeChecks");

/** The next 64 bits of the federate's random stream. */
export const random: () => bigint =
  /* @__PURE__ */ service("random");

/** 64 random bits that depend on the seed, the federate and these keys, but on no other draw. */
export const randomKeyed: (entity: bigint, event: bigint) => bigint =
  /* @__PURE__ */ service("randomKeyed");
