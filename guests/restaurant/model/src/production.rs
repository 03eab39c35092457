//! The chefs. Each makes a serving, offers it, and starts the next once a boat has taken it.

use wasmfed_sdk::prelude::*;

use crate::{BERTHS, Place, Serving, Staffing, next_second, open};

#[derive(Default)]
struct Chef {
    task: Task,
    made: u64,
}

#[derive(Default, PartialEq)]
enum Task {
    #[default]
    Idle,
    CookingUntil(f64),
    Offering(Object<Serving>),
}

pub async fn run(federate: &mut Federate) -> Result {
    Serving::publish()?;
    Staffing::subscribe()?;
    open(federate).await?;

    let mut chefs = Vec::<Chef>::new();
    let (mut on_duty, mut made, mut handed_over) = (0, 0, 0);
    while let Some(events) = next_second(federate).await? {
        for event in events {
            if let Some(staffing) = event.interaction::<Staffing>() {
                on_duty = staffing.values()?.chefs;
                chefs.resize_with(chefs.len().max(on_duty.max(0) as usize), Chef::default);
            }
            let Some(serving) = event.object::<Serving>() else { continue };
            match event.callback() {
                Callback::RequestDivestitureConfirmation(_) => {
                    serving.confirm_divestiture(Serving::all())?;
                }
                Callback::AttributeOwnershipDivestitureNotification(_) => {
                    let chef = chefs.iter_mut().find(|chef| chef.task == Task::Offering(serving));
                    chef.ok_or("no chef offered that serving")?.task = Task::Idle;
                    handed_over += 1;
                }
                _ => {}
            }
        }

        let now = federate.time();
        for (number, chef) in (0..).zip(&mut chefs) {
            match chef.task {
                Task::Idle if number < on_duty => {
                    let mean: f64 = parameter("preparation_time")?;
                    let mut random = Random::keyed(number as u64, chef.made);
                    chef.task = Task::CookingUntil(now + random.uniform(0.5 * mean, 1.5 * mean));
                }
                Task::CookingUntil(done) if done <= now => {
                    let serving = Serving::register()?;
                    let position = 2 * number % (BERTHS / 2);
                    serving.update(
                        &Serving { place: Place::Counter, position, made: now },
                        now + 1.0,
                    )?;
                    serving.offer(Serving::all())?;
                    chef.task = Task::Offering(serving);
                    chef.made += 1;
                    made += 1;
                }
                _ => {}
            }
        }
        record("made", made)?;
        record("handed_over", handed_over)?;
    }
    Ok(())
}
