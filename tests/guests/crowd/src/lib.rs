//! A crowd that walks to an exit, and records itself, its density and the walls for the map.

use wasmfed_sdk::prelude::*;

federate!(run);

const SIDE: u32 = 40;

async fn run(mut federate: Federate) -> Result {
    let side = f64::from(SIDE);
    map::outline("walls", [(0.0, 25.0), (0.0, side), (side, side), (side, 25.0)])?;
    map::outline("walls", [(0.0, 15.0), (0.0, 0.0), (side, 0.0), (side, 15.0)])?;
    let somewhere = || f64::from(Random::stream().below(1000 * SIDE)) / 1000.0;
    let mut people =
        Vec::from_iter((0..parameter::<u32>("people")?).map(|_| (somewhere(), somewhere())));
    federate.regulate_and_constrain(1.0).await?;
    loop {
        let (exit, mut density) = (parameter::<f64>("exit")?, [0.0; (SIDE * SIDE) as usize]);
        for (x, y) in &mut people {
            (*x, *y) = (*x + (exit - *x) / 50.0, *y + (side / 2.0 - *y) / 50.0);
            density[*y as usize * SIDE as usize + *x as usize] += 1.0;
        }
        map::positions(&parameter::<String>("layer")?, people.iter().copied(), &[])?;
        map::grid("density", (0.0, 0.0), 1.0, SIDE, &density)?;
        record("crush", density.into_iter().fold(0.0, f64::max))?;
        federate.advance_to(federate.time() + 1.0).await?;
    }
}
