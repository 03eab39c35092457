// The acts about studies, failures and the C library.

#include <math.h>

#include "tour.h"

static void add_digit(const wf_choice *choice) {
    static int digits;
    digits = 10 * digits + atoi(choice->chosen);
    wf_record_metric("digits", digits);
    printf("%s/%s ", choice->decision, choice->key ? choice->key : "-");
    wf_time_advance_request(wf_query_logical_time() + 1);
}

void decisions(int today) {
    callbacks->decided = add_digit;
    is_waiting = today < 3;
    if (today < 2) {
        wf_decide_among("sticky", NULL, WF_NAMES("1", "2"));
    } else if (today == 2) {
        wf_decide("coin", "first",
                  WF_LIST(wf_decision_option, {"0", true, 0.75}, {"1", true, 0.25}));
    }
}

static bool is_first_try;

static void saved(const char *label) {
    is_first_try = true;
    printf("saved %s\n", label);
}

static void restored(const char *label) {
    printf("restored %s\n", label);
}

void saves(int today) {
    callbacks->federation_saved = saved;
    callbacks->federation_restored = restored;
    if (today == 0) {
        wf_request_federation_save("dawn", &(double){2});
    } else if (today == 4) {
        printf("first try %d\n", is_first_try);
        if (is_first_try) {
            wf_request_federation_restore("dawn");
        }
    }
}

void map(int today) {
    if (today == 1) {
        wf_record_outline("roads", WF_LIST(wf_point, {0, 0}, {8, 5}));
        wf_record_positions("depots", WF_LIST(wf_point, {1, 2}), WF_LIST(double, 120));
        wf_record_trip("lorries", (wf_point){0, 0}, (wf_point){8, 5}, 2.5, &(double){7});
        wf_record_grid("demand", (wf_point){0, 0}, 4, 2, WF_LIST(double, 3, 1));
    }
}

#define DRAW(name, ...)                                     \
    do {                                                    \
        wf_source keyed = {1};                              \
        double sum = 0;                                     \
        for (int at = 0; at < 1000; at++) {                 \
            sum += (double)wf_##name(&keyed, __VA_ARGS__);  \
        }                                                   \
        printf("%s(%s) %.12g\n", #name, #__VA_ARGS__, sum); \
    } while (0)

void draws(int today) {
    if (today == 0) {
        DRAW(below, 10);
        DRAW(chance, 0.2);
        DRAW(uniform, 2, 8);
        DRAW(exponential, 3);
        DRAW(normal, -1, 2);
        DRAW(log_normal, 0, 0.5);
        DRAW(triangular, 1, 2, 6);
        DRAW(weibull, 2, 3);
        DRAW(gamma, 3, 2);
        DRAW(gamma, 0.5, 2);
        DRAW(poisson, 2.5);
        DRAW(poisson, 1e6);
    }
}

void refusals(int today) {
    (void)today;
    wf_object_instance_handle ship = Ship_register();
    puts(WF_TRY(wf_parameter_real("act"))->message);
    puts(WF_TRY(wf_parameter_text("absent"))->message);
    puts(WF_TRY(Ship_update(ship, &(Ship){.flag = "\xff"}, wf_untimed()))->message);
    puts(WF_TRY(Ship_update_only(ship, WF_MEMBERS(9), &(Ship){0}, wf_untimed()))->message);
    printf("%d\n", WF_TRY(ship = wf_get_object_instance_handle("nobody")) && ship == 0);
    printf("%d\n", WF_TRY(wf_record_metric("fine", 1)) == NULL);
    wf_time_advance_request(NAN);
}

void output(int today) {
    if (today == 0) {
        printf("%.2f\n", 1.5);
        fputs("an error\n", stderr);
        printf("no file %d\n", fopen("absent.txt", "r") == NULL);
        int number = 0;
        FILE *input = fopen("data/number.txt", "r"), *result = fopen("twice.txt", "w");
        if (input && result && fscanf(input, "%d", &number) == 1) {
            fprintf(result, "%d\n", 2 * number);
            fclose(result);
            fscanf(fopen("twice.txt", "r"), "%d", &number);
        }
        printf("read %d\n", number);
        printf("unfinished");
    }
}

__attribute__((noinline)) static int descend(volatile char *above, int depth) {
    volatile char frame[2048];
    frame[0] = above[0];
    return depth == 0 ? frame[0] : descend(frame, depth - 1) + frame[0];
}

/// Needs 200 KiB of the model's stack, and little of the native one.
void overflow(int today) {
    printf("%d\n", descend(&(char){0}, 100 + today));
}
