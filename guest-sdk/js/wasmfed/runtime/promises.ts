// Finds the rejections that nothing handles, of which the engine says nothing.
//
// The global `Promise` becomes a subclass that notices `then`, and the build passes the result of
// every `async` function through `Promise.resolve`.

export const NativePromise = Promise;

/** The reason of each promise that was rejected in this step, and has no handler so far. */
const unhandled = new Map<object, unknown>();

/** Set while a promise subscribes to itself, which must not make another watched promise. */
let isSubscribing = false;

class WatchedPromise<T> extends NativePromise<T> {
  #isHandled = false;

  constructor(executor: ConstructorParameters<typeof Promise<T>>[0]) {
    super(executor);
    isSubscribing = true;
    super.then(undefined, (reason) => this.#isHandled || unhandled.set(this, reason));
    isSubscribing = false;
  }

  static override get [Symbol.species](): PromiseConstructor {
    return isSubscribing ? NativePromise : (this as PromiseConstructor);
  }

  /** The engine's own functions still return native promises. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    const type = this === WatchedPromise ? NativePromise : this;
    return Object.prototype.isPrototypeOf.call(type.prototype, value as object);
  }

  override then<A = T, B = never>(
    onFulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    onRejected?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.#isHandled = true;
    unhandled.delete(this);
    return super.then(onFulfilled, onRejected);
  }
}

export function watchPromises(): void {
  globalThis.Promise = WatchedPromise as PromiseConstructor;
}

/** Throws the reason of the first rejection that nothing has handled. */
export function throwUnhandled(): void {
  if (unhandled.size > 0) throw unhandled.values().next().value;
}
