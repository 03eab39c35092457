// The work of tests/guests/bench/src/traffic.rs, on HELICS: by default on its in-process core.
//
//   helics grants|latency|updates FEDERATES STEPS OBJECTS BYTES [WAY...]
//
// It prints the seconds from the start of execution to the last grant, and the sums of the
// federates' counts and checksums. Each WAY changes how HELICS is used:
//
//   messages     endpoints, in place of publications
//   callbacks    federates that the core calls, in place of a thread for each
//   global-time  the broker's central time coordinator, in place of the distributed one
//   tcp, tcp_ss  a core of this type for each federate, which reaches the broker over loopback

#include <helics/helics.h>
#include <netinet/in.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum work { GRANTS, LATENCY, UPDATES };

struct federate {
    int index;
    HelicsFederate handle;
    HelicsEndpoint endpoint;
    HelicsPublication *publications;
    HelicsInput *inputs;
    unsigned char *outgoing, *incoming;
    uint32_t sent, count, checksum;
    double started, ended;
    pthread_t thread;
};

static enum work work;
static int federates, steps, objects, bytes;
static bool uses_messages, uses_callbacks, uses_global_time;
static const char *network;
static sem_t finished;

static void check(const HelicsError *error) {
    if (error->error_code != HELICS_OK) {
        fprintf(stderr, "HELICS: %s\n", error->message);
        exit(1);
    }
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static uint32_t rotate(uint32_t word, int bits) {
    return word << bits | word >> (32 - bits);
}

static void tally(struct federate *self, uint32_t word) {
    self->count++;
    self->checksum = rotate((self->checksum ^ word) * 0x01000193, 5);
}

// Sends the payload with this number at both its ends.
static void send_payload(struct federate *self, int object, uint32_t number) {
    for (int place = 0; place < 4; place++) {
        self->outgoing[place] = self->outgoing[bytes - 1 - place] = (number >> 8 * place) & 0xff;
    }
    HelicsError error = helicsErrorInitialize();
    if (uses_messages) {
        helicsEndpointSendBytes(self->endpoint, self->outgoing, bytes, &error);
    } else {
        helicsPublicationPublishBytes(self->publications[object], self->outgoing, bytes, &error);
    }
    check(&error);
}

// Tallies the next payload and returns its number, or 0 if there is none.
static uint32_t receive_payload(struct federate *self, int object) {
    HelicsError error = helicsErrorInitialize();
    int length = 0;
    if (uses_messages) {
        HelicsMessage message = helicsEndpointGetMessage(self->endpoint);
        if (!message)
            return 0;
        helicsMessageGetBytes(message, self->incoming, bytes, &length, &error);
        helicsMessageFree(message);
    } else {
        if (!helicsInputIsUpdated(self->inputs[object]))
            return 0;
        helicsInputGetBytes(self->inputs[object], self->incoming, bytes, &length, &error);
    }
    check(&error);
    uint32_t head = 0, tail = 0;
    for (int place = 0; place < 4; place++) {
        head |= (uint32_t)self->incoming[place] << 8 * place;
        tail |= (uint32_t)self->incoming[bytes - 1 - place] << 8 * place;
    }
    tally(self, head + rotate(tail, 16) + (uint32_t)length);
    return head;
}

// Acts at a granted time, and returns the time to ask for: HELICS_TIME_MAXTIME at the end.
static HelicsTime step(HelicsTime time, void *federate) {
    struct federate *self = federate;
    bool is_done = time >= steps;
    if (time == 0)
        self->started = now();

    if (work == GRANTS) {
        if (time > 0)
            tally(self, (uint32_t)time);
    } else if (work == LATENCY) {
        uint32_t number = time > 0 ? receive_payload(self, 0) : 0;
        bool serves = time == 0 && self->index == 0;
        if (serves || (number > 0 && number < 2u * steps))
            send_payload(self, 0, number + 1);
        // In lockstep: a long request, for the next update to interrupt, misses some of them.
        is_done = self->count == (uint32_t)steps || time >= 4.0 * steps;
    } else if (self->index == 0) {
        for (int object = 0; object < objects && !is_done; object++)
            send_payload(self, object, ++self->sent);
    } else {
        for (int object = 0; object < objects && time > 0; object++)
            receive_payload(self, object);
    }

    if (!is_done)
        return time + 1;
    if (self->ended == 0) {
        self->ended = now();
        sem_post(&finished);
    }
    return HELICS_TIME_MAXTIME;
}

static void *run_on_thread(void *federate) {
    struct federate *self = federate;
    HelicsError error = helicsErrorInitialize();
    helicsFederateEnterExecutingMode(self->handle, &error);
    for (HelicsTime time = 0; (time = step(time, self)) < HELICS_TIME_MAXTIME;) {
        time = helicsFederateRequestTime(self->handle, time, &error);
        check(&error);
    }
    helicsFederateFinalize(self->handle, &error);
    check(&error);
    return NULL;
}

// The name of a federate, or of its endpoint or publication. It lasts until the next call.
static const char *name(int federate, int object) {
    static char text[32];
    snprintf(text, sizeof text, "f%d-%d", federate, object);
    return text;
}

// Only connected federates wait for each other, so those that send nothing are connected too.
static void declare(struct federate *self, HelicsError *error) {
    int partner = (self->index + 1) % federates;
    if (uses_messages && work == GRANTS) {
        helicsFederateRegisterGlobalEndpoint(self->handle, name(self->index, 0), "", error);
        return;
    }
    if (uses_messages) {
        self->endpoint = helicsFederateRegisterGlobalTargetedEndpoint(
            self->handle, name(self->index, 0), "", error);
        helicsEndpointAddDestinationTarget(self->endpoint, name(partner, 0), error);
        return;
    }
    self->publications = calloc(objects, sizeof *self->publications);
    self->inputs = calloc(objects, sizeof *self->inputs);
    for (int object = 0; object < objects; object++) {
        if (work != UPDATES || self->index == 0) {
            self->publications[object] = helicsFederateRegisterGlobalPublication(
                self->handle, name(self->index, object), HELICS_DATA_TYPE_RAW, "", error);
        }
        for (int other = 0; other < federates; other++) {
            if (other == self->index || (work == UPDATES && other != 0))
                continue;
            self->inputs[object] =
                helicsFederateRegisterSubscription(self->handle, name(other, object), "", error);
        }
    }
}

// It lasts until the next call.
static const char *core_name(int core) {
    static char text[32];
    snprintf(text, sizeof text, "core%d", core);
    return text;
}

// A port of the loopback interface that is free just now.
static int free_port(void) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t length = sizeof address;
    int probe = socket(AF_INET, SOCK_STREAM, 0);
    if (bind(probe, (struct sockaddr *)&address, length) != 0 ||
        getsockname(probe, (struct sockaddr *)&address, &length) != 0) {
        perror("no free port");
        exit(1);
    }
    close(probe);
    return ntohs(address.sin_port);
}

static void start_broker_and_cores(void) {
    HelicsError error = helicsErrorInitialize();
    const char *type = network ? network : "inproc";
    int port = network ? free_port() : 0, cores = network ? federates : 1;
    char place[128] = "", settings[224];
    if (network)
        snprintf(place, sizeof place, "--local_interface=127.0.0.1 --port=%d", port);
    snprintf(settings, sizeof settings, "--federates=%d --loglevel=error %s%s", federates, place,
             uses_global_time ? " --globaltime" : "");
    helicsCreateBroker(type, "broker", settings, &error);
    for (int core = 0; core < cores; core++) {
        if (network) {
            snprintf(place, sizeof place,
                     "--broker_address=127.0.0.1 --brokerport=%d --local_interface=127.0.0.1 "
                     "--port=%d",
                     port, free_port());
        }
        snprintf(settings, sizeof settings, "--federates=%d --loglevel=error %s", federates / cores,
                 network ? place : "--broker=broker");
        helicsCreateCore(type, core_name(core), settings, &error);
    }
    check(&error);
}

static void join(struct federate *self, int index) {
    HelicsError error = helicsErrorInitialize();
    HelicsFederateInfo info = helicsCreateFederateInfo();
    helicsFederateInfoSetCoreTypeFromString(info, network ? network : "inproc", &error);
    helicsFederateInfoSetCoreName(info, core_name(network ? index : 0), &error);
    // What is sent at one time arrives at the next, as under a lookahead of 1.
    helicsFederateInfoSetTimeProperty(info, HELICS_PROPERTY_TIME_PERIOD, 1.0, &error);
    // No two threads use one federate, so it needs no locks.
    helicsFederateInfoSetFlagOption(info, HELICS_FLAG_SINGLE_THREAD_FEDERATE, !uses_callbacks,
                                    &error);
    self->index = index;
    self->handle = uses_callbacks ? helicsCreateCallbackFederate(name(index, 0), info, &error)
                                  : helicsCreateCombinationFederate(name(index, 0), info, &error);
    helicsFederateInfoFree(info);
    declare(self, &error);
    if (uses_callbacks)
        helicsCallbackFederateNextTimeCallback(self->handle, step, self, &error);
    check(&error);

    self->outgoing = malloc(bytes);
    self->incoming = malloc(bytes);
    for (int place = 0; place < bytes; place++)
        self->outgoing[place] = place & 0xff;
}

static bool read_arguments(int count, char **words) {
    if (count < 6)
        return false;
    work = !strcmp(words[1], "grants") ? GRANTS : !strcmp(words[1], "latency") ? LATENCY : UPDATES;
    federates = atoi(words[2]);
    steps = atoi(words[3]);
    objects = atoi(words[4]);
    bytes = atoi(words[5]);
    for (int place = 6; place < count; place++) {
        uses_messages |= !strcmp(words[place], "messages");
        uses_callbacks |= !strcmp(words[place], "callbacks");
        uses_global_time |= !strcmp(words[place], "global-time");
        if (!strncmp(words[place], "tcp", 3))
            network = words[place];
    }
    return federates >= 2 && steps >= 1 && objects >= 1 && bytes >= 8;
}

int main(int count, char **words) {
    if (!read_arguments(count, words)) {
        fputs("usage: helics grants|latency|updates FEDERATES STEPS OBJECTS BYTES [WAY...]\n",
              stderr);
        return 2;
    }
    start_broker_and_cores();

    HelicsError error = helicsErrorInitialize();
    sem_init(&finished, 0, 0);
    struct federate *all = calloc(federates, sizeof *all);
    for (int index = 0; index < federates; index++)
        join(&all[index], index);
    for (struct federate *each = all; each < all + federates; each++) {
        if (uses_callbacks) {
            helicsFederateEnterInitializingMode(each->handle, &error);
        } else if (pthread_create(&each->thread, NULL, run_on_thread, each) != 0) {
            fputs("cannot start a thread\n", stderr);
            return 1;
        }
    }
    check(&error);
    for (int index = 0; index < federates; index++)
        sem_wait(&finished);

    double started = now(), ended = 0;
    unsigned long long total = 0, checksum = 0;
    for (struct federate *each = all; each < all + federates; each++) {
        if (each->started < started)
            started = each->started;
        if (each->ended > ended)
            ended = each->ended;
        total += each->count;
        checksum += each->checksum;
    }
    printf("%.9f %llu %llu\n", ended - started, total, checksum);
    // Callback federates never leave, so closing the library would wait for ever.
    fflush(stdout);
    _Exit(0);
}
