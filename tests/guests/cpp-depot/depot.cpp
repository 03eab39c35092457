// A federate in C++. Its clones take in different ships, which all leave again.

#include <iostream>
#include <memory>
#include <string>
#include <vector>

#include "fom.h"

namespace {

using Kept = std::unique_ptr<Ship, decltype(&free)>;

class Depot {
  public:
    void begin_day(double today) {
        if (today == 1) {
            return wf_decide_among("flag", nullptr, WF_NAMES("Malta", "Panama"));
        }
        if (today == 10 && !plays("reorder") && !plays("keep")) {
            ships.clear();
        }
        level /= 2;
        wf_time_advance_request(today + 1);
    }

    void follow(const std::string &flag) {
        std::cout << greeting << flag << std::endl;
        for (const auto &one :
             {flag, plays("reorder") && flag == "Malta" ? "Panama" : std::string("Malta")}) {
            Ship ship{.speed = 1, .flag = one.c_str()};
            ships.emplace_back(Ship_copy(&ship), free);
        }
        level = plays("decay") ? static_cast<double>(flag.size()) : 0;
        wf_time_advance_request(2);
    }

    void describe(wf_form *form) const {
        wf_put_rounded(form, level, 0.5);
        wf_put_unordered(form, ships.data(), ships.size(), sizeof(Kept),
                         [](wf_form *form, const void *ship) {
                             Ship_describe(form, static_cast<const Kept *>(ship)->get());
                         });
    }

  private:
    static bool plays(const std::string &act) { return act == wf_parameter_text("act"); }

    // Too long to be built at compile time, so it shows that constructors run.
    std::string greeting = "The depot welcomes a ship from ";
    std::vector<Kept> ships;
    double level = 0;
} depot;

} // namespace

void wf_join(wf_callbacks *on) {
    on->time_advance_grant = [](double today) { depot.begin_day(today); };
    on->decided = [](const wf_choice *choice) { depot.follow(choice->chosen); };
    on->describe = [](wf_form *form) { depot.describe(form); };
    wf_regulate_and_constrain(1);
}
