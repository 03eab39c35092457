// Object classes and their instances: declaring, registering, updating, deleting and owning.

import { Class, type Member } from "./class.js";
import * as known from "./known.js";
import { handlesOf, type Region } from "./region.js";
import * as rti from "./rti.js";
import { NO_TAG, type Stamp, unpack } from "./stamp.js";

/** Names an attribute: one that has a value, or the privilege to delete. */
export type Attribute<Values> = (keyof Values & string) | "privilegeToDelete";

/** Some attributes. Wherever they are left out, all are meant, with the privilege to delete. */
type Attributes<Values> = readonly Attribute<Values>[];

/** An object class. `Values` holds an instance's attributes, inherited ones too. */
export class ObjectClass<Values> extends Class<Values> {
  readonly #privilege: string;

  /** Only the generated module `fom` makes one. */
  constructor(name: string, privilege: string, attributes: () => Member[]) {
    super(name, attributes, {
      classHandle: rti.getObjectClassHandle,
      className: rti.getObjectClassName,
      memberHandle: rti.getAttributeHandle,
    });
    this.#privilege = privilege;
  }

  /** The handles of these attributes, or of all, for the untyped services. */
  attributeHandles(attributes?: Attributes<Values>): rti.AttributeHandle[] {
    return (attributes ?? [...this.fieldNames(), "privilegeToDelete"]).map((attribute) =>
      attribute === "privilegeToDelete"
        ? rti.getAttributeHandle(this.handle, this.#privilege)
        : this.fieldHandle(attribute),
    );
  }

  /** Publishes these attributes, or all, and the privilege to delete. */
  publish(attributes?: Attributes<Values>): void {
    rti.publishObjectClassAttributes(this.handle, this.attributeHandles(attributes));
  }

  /** Subscribes to these attributes, or all. */
  subscribe(attributes?: Attributes<Values>): void {
    rti.subscribeObjectClassAttributes(this.handle, this.attributeHandles(attributes), false);
  }

  /** Subscribes to these attributes within regions. */
  subscribeIn(attributes: Attributes<Values>, regions: readonly Region[]): void {
    const within = pairs(this, attributes, regions);
    rti.subscribeObjectClassAttributesWithRegions(this.handle, within, false);
  }

  /**
   * Registers an instance, of which the federate owns the attributes that it publishes. A name must
   * come from `rti.reserveObjectInstanceNames`.
   */
  register(name?: string): Instance<Values> {
    return this.#registered(rti.registerObjectInstance(this.handle, name));
  }

  /** Registers an instance whose `attributes` have update regions from the start. */
  registerIn(
    attributes: Attributes<Values>,
    regions: readonly Region[],
    name?: string,
  ): Instance<Values> {
    const within = pairs(this, attributes, regions);
    return this.#registered(rti.registerObjectInstanceWithRegions(this.handle, within, name));
  }

  /** The known instance with this handle, seen as one of this class. */
  instance(handle: rti.ObjectInstanceHandle): Instance<Values> {
    const instance = view(known.find(handle), this);
    if (!instance) throw new TypeError(`instance ${handle} is not known as a ${this.name}`);
    return instance;
  }

  #registered(handle: rti.ObjectInstanceHandle): Instance<Values> {
    known.remember(handle, this.handle);
    return this.instance(handle);
  }
}

/**
 * An object instance. Seen as the same class, it is always the same JavaScript object, so it can be
 * the key of a `Map`. The answers about ownership come as events.
 */
export class Instance<Values> {
  /** Its handle, which is alike in every federate. */
  readonly handle: rti.ObjectInstanceHandle;
  readonly #class: ObjectClass<Values>;

  /** Instances come from their class, and from events. */
  constructor(handle: rti.ObjectInstanceHandle, objectClass: ObjectClass<Values>) {
    this.handle = handle;
    this.#class = objectClass;
  }

  /** Its name, while it is known. */
  get name(): string {
    return rti.getObjectInstanceName(this.handle);
  }

  /** Sends the values of some or all attributes. The handle comes only if it is retractable. */
  update(values: Partial<Values>, stamp?: Stamp): rti.RetractionHandle | undefined {
    return rti.updateAttributeValues(this.handle, this.#class.encode(values), ...unpack(stamp));
  }

  /** Asks the owners of these attributes for their values. */
  requestUpdate(attributes?: Attributes<Values>): void {
    rti.requestInstanceAttributeValueUpdate(this.handle, this.#handles(attributes), NO_TAG);
  }

  /** Adds update regions to owned attributes. */
  associate(attributes: Attributes<Values>, regions: readonly Region[]): void {
    rti.associateRegionsForUpdates(this.handle, pairs(this.#class, attributes, regions));
  }

  /** Deletes the instance. A deletion cannot be retractable. */
  delete(stamp?: Stamp): void {
    const [tag, time] = unpack(stamp);
    if (time.tag === "retractable") throw new TypeError("a deletion cannot be retractable");
    rti.deleteObjectInstance(this.handle, tag, time.tag === "at" ? time.val : undefined);
    known.forget(this.handle);
  }

  /** Whether the federate owns this attribute. */
  owns(attribute: Attribute<Values>): boolean {
    return rti.isAttributeOwnedByFederate(this.handle, this.#handles([attribute])[0]);
  }

  /** Gives up attributes at once, taker or not. */
  divest(attributes?: Attributes<Values>): void {
    rti.unconditionalAttributeOwnershipDivestiture(this.handle, this.#handles(attributes));
  }

  /** Offers attributes, and keeps them until `confirmDivestiture`. */
  offer(attributes?: Attributes<Values>): void {
    rti.negotiatedAttributeOwnershipDivestiture(this.handle, this.#handles(attributes), NO_TAG);
  }

  /** Completes an offer that has found a taker. */
  confirmDivestiture(attributes?: Attributes<Values>): void {
    rti.confirmDivestiture(this.handle, this.#handles(attributes), NO_TAG);
  }

  /** Gives up those of the attributes that another federate wants. */
  divestIfWanted(attributes?: Attributes<Values>): void {
    rti.attributeOwnershipDivestitureIfWanted(this.handle, this.#handles(attributes));
  }

  /** Turns down everyone who wants these attributes. */
  denyRelease(attributes?: Attributes<Values>): void {
    rti.attributeOwnershipReleaseDenied(this.handle, this.#handles(attributes));
  }

  /** Asks for attributes; their owners are asked to release them. */
  acquire(attributes?: Attributes<Values>): void {
    rti.attributeOwnershipAcquisition(this.handle, this.#handles(attributes), NO_TAG);
  }

  /** Asks for those of the attributes that are unowned or on offer. */
  acquireIfAvailable(attributes?: Attributes<Values>): void {
    rti.attributeOwnershipAcquisitionIfAvailable(this.handle, this.#handles(attributes));
  }

  toCanonical(): unknown {
    return [this.handle, this.#class.name];
  }

  #handles(attributes?: Attributes<Values>): rti.AttributeHandle[] {
    return this.#class.attributeHandles(attributes);
  }
}

/** A known instance as one of this class, if it is. */
export function view<Values>(
  subject: known.Known,
  objectClass: ObjectClass<Values>,
): Instance<Values> | undefined {
  if (!objectClass.includes(subject.objectClass)) return undefined;
  if (!subject.views.has(objectClass)) {
    subject.views.set(objectClass, new Instance(subject.handle, objectClass));
  }
  return subject.views.get(objectClass) as Instance<Values>;
}

function pairs<Values>(
  objectClass: ObjectClass<Values>,
  attributes: Attributes<Values>,
  regions: readonly Region[],
): rti.AttributeRegions[] {
  return [{ attributes: objectClass.attributeHandles(attributes), regions: handlesOf(regions) }];
}
