// Write wasmfed federates in C11 or C++.
//
// A model defines wf_join, and is then called back. It has no code for saving or copying itself: at
// a decision the host clones it, and each clone's `decided` callback gets its own option.
//
// Memory: what the SDK gives you, be it an argument of a callback, a string from a service or a
// decoded value, lasts until that callback returns. Copy what you keep, and free none of it. What
// you give the SDK stays yours, and is not used after the call.

#ifndef WASMFED_H
#define WASMFED_H

#include "wasmfed/base.h"
#include "wasmfed/classes.h"
#include "wasmfed/federate.h"
#include "wasmfed/form.h"
#include "wasmfed/random.h"
#include "wasmfed/rti.h"
#include "wasmfed/values.h"

#endif
