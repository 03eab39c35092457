// Random numbers that come from the host, so that a study controls them.
//
// Compared scenarios see the same numbers. One extra draw from the stream shifts all later ones,
// though, so draw from a keyed source whatever belongs to one entity. Parameters that make no sense
// fail the federate.

#ifndef WASMFED_RANDOM_H
#define WASMFED_RANDOM_H

#include "base.h"

WF_BEGIN_DECLARATIONS

/// A keyed source of random numbers.
typedef struct wf_source {
    uint64_t state;
} wf_source;

/// In place of a keyed source: the federate's one stream. Every draw asks the host.
#define WF_STREAM ((wf_source *)NULL)

/// Numbers that depend on the seed, the federate and these keys, but on no other draw.
wf_source wf_keyed(uint64_t entity, uint64_t event);

/// 64 random bits.
uint64_t wf_bits(wf_source *source);
/// A whole number from 0 up to, but without, `bound`.
uint32_t wf_below(wf_source *source, uint32_t bound);
/// True with this probability.
bool wf_chance(wf_source *source, double probability);
/// Uniform between `low` and `high`.
double wf_uniform(wf_source *source, double low, double high);
/// Exponential, with this mean (not rate).
double wf_exponential(wf_source *source, double mean);
/// Normal. It always takes two draws.
double wf_normal(wf_source *source, double mean, double deviation);
/// Log-normal: its logarithm has the mean `mu` and the deviation `sigma`.
double wf_log_normal(wf_source *source, double mu, double sigma);
/// Triangular between `low` and `high`, most likely near `mode`.
double wf_triangular(wf_source *source, double low, double mode, double high);
/// Weibull.
double wf_weibull(wf_source *source, double shape, double scale);
/// Gamma, with the mean `shape * scale`; Erlang if the shape is whole.
double wf_gamma(wf_source *source, double shape, double scale);
/// Poisson, with this mean.
uint64_t wf_poisson(wf_source *source, double mean);

WF_END_DECLARATIONS

#endif
