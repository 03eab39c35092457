// A tour of the C SDK. The sender plays the act that its parameter names, and the receiver prints
// what reaches it.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fom.h"

/// What the sender does on each day.
typedef void act(int today);

act objects, crowd, interactions, regions, ownership, agreements, support;
act decisions, saves, map, draws, refusals, output, overflow;

extern wf_callbacks *callbacks;
/// Whether the sender waits for something other than the next day.
extern bool is_waiting;

void join_as_receiver(void);
