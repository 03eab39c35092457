//! A pedestrian as the kernel has it, and as the FOM does.

use evacuation_kernel::{
    dice::Dice,
    route::{self, Route},
    walker::{self, Walker},
};

use crate::{Company, Errand, Mind, Pedestrian};

pub fn pedestrian(walker: &Walker) -> Pedestrian {
    let Walker { position, heading, speed, pace, company, leader, route, dice, .. } = *walker;
    let Route { errand, passage, legs, goal } = route;
    let company = match company {
        walker::Company::Alone => Company::Alone,
        walker::Company::Friends => Company::Friends,
        walker::Company::Relatives => Company::Relatives,
        walker::Company::Tourists => Company::Tourists,
    };
    let errand = match errand {
        route::Errand::Leave => Errand::Leave,
        route::Errand::Forget => Errand::Forget,
        route::Errand::Return => Errand::Return,
    };
    let (leader, dice) = (leader.cast_signed(), dice.0.cast_signed());
    let (position, heading, goal) = (position.into(), heading.into(), goal.into());
    let mind = Mind { leader, dice, heading, speed, pace, goal, legs, passage, errand, company };
    Pedestrian { position, mind }
}

pub fn walker(id: u64, Pedestrian { position, mind }: Pedestrian) -> Walker {
    let Mind { leader, dice, heading, speed, pace, goal, legs, passage, errand, company } = mind;
    let company = match company {
        Company::Alone => walker::Company::Alone,
        Company::Friends => walker::Company::Friends,
        Company::Relatives => walker::Company::Relatives,
        Company::Tourists => walker::Company::Tourists,
    };
    let errand = match errand {
        Errand::Leave => route::Errand::Leave,
        Errand::Forget => route::Errand::Forget,
        Errand::Return => route::Errand::Return,
    };
    let (leader, dice) = (leader.cast_unsigned(), Dice(dice.cast_unsigned()));
    let (position, heading) = (position.into(), heading.into());
    let route = Route { errand, passage, legs, goal: goal.into() };
    Walker { id, position, heading, speed, pace, company, leader, route, dice }
}
