// The distributions. The mapping from bits to values is part of every model's results, is the same
// in all SDKs, and never changes.

#include <math.h>

#include "internal.h"

static const double TAU = 6.283185307179586;

static void require(bool holds, const char *rule) {
    if (!holds) {
        wf_fail("%s", rule);
    }
}

wf_source wf_keyed(uint64_t entity, uint64_t event) {
    return (wf_source){wf_random_keyed(entity, event)};
}

uint64_t wf_bits(wf_source *source) {
    if (source == WF_STREAM) {
        return wf_random();
    }
    // SplitMix64.
    uint64_t bits = source->state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

/// Uniform, strictly between 0 and 1.
static double unit(wf_source *source) {
    return ((double)(wf_bits(source) >> 12) + 0.5) / 0x1p52;
}

uint32_t wf_below(wf_source *source, uint32_t bound) {
    require(bound > 0, "there is no number from 0 that is below 0");
    // The top word of a 96-bit product.
    uint64_t bits = wf_bits(source), carry = (bits & UINT32_MAX) * bound >> 32;
    return (uint32_t)(((bits >> 32) * bound + carry) >> 32);
}

bool wf_chance(wf_source *source, double probability) {
    require(probability >= 0 && probability <= 1, "a probability lies from 0 to 1");
    return unit(source) < probability;
}

double wf_uniform(wf_source *source, double low, double high) {
    require(low <= high, "a uniform distribution needs low <= high");
    return low + (high - low) * unit(source);
}

double wf_exponential(wf_source *source, double mean) {
    require(mean >= 0, "an exponential distribution needs a mean of 0 or more");
    return -mean * log(unit(source));
}

double wf_normal(wf_source *source, double mean, double deviation) {
    require(deviation >= 0, "a normal distribution needs a deviation of 0 or more");
    double radius = sqrt(wf_exponential(source, 2));
    return mean + deviation * radius * cos(TAU * unit(source));
}

double wf_log_normal(wf_source *source, double mu, double sigma) {
    return exp(wf_normal(source, mu, sigma));
}

double wf_triangular(wf_source *source, double low, double mode, double high) {
    require(low <= mode && mode <= high, "a triangular distribution needs low <= mode <= high");
    double width = high - low, share = unit(source);
    if (share * width < mode - low) {
        return low + sqrt(share * width * (mode - low));
    }
    return high - sqrt((1 - share) * width * (high - mode));
}

double wf_weibull(wf_source *source, double shape, double scale) {
    require(shape > 0 && scale > 0, "a Weibull distribution needs a shape and scale above 0");
    return scale * pow(wf_exponential(source, 1), 1 / shape);
}

double wf_gamma(wf_source *source, double shape, double scale) {
    require(shape > 0 && isfinite(shape) && scale > 0,
            "a gamma distribution needs a finite shape and a scale above 0");
    if (shape < 1) {
        double larger = wf_gamma(source, shape + 1, scale);
        return larger * pow(unit(source), 1 / shape);
    }
    // Marsaglia and Tsang's method.
    double d = shape - 1.0 / 3.0;
    for (;;) {
        double x = wf_normal(source, 0, 1), root = 1 + x / sqrt(9 * d), v = root * root * root;
        if (v > 0 && log(unit(source)) < x * x / 2 + d * (1 - v + log(v))) {
            return d * v * scale;
        }
    }
}

uint64_t wf_poisson(wf_source *source, double mean) {
    require(mean >= 0 && mean <= 1e18, "a Poisson distribution needs a mean from 0 to 1e18");
    // Counts the arrivals of a process of rate 1 within `left`, most of them in leaps.
    uint64_t count = 0;
    double left = mean;
    while (left >= 256) {
        double leap = floor(left / 2);
        count += (uint64_t)leap;
        left -= wf_gamma(source, leap, 1);
    }
    while ((left -= wf_exponential(source, 1)) >= 0) {
        count++;
    }
    return count;
}
