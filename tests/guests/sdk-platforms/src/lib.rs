//! Two federates fly an RPR FOM aircraft each, and follow the other's as a platform.

#![cfg(corpus)]

use wasmfed_sdk::{encoding::Codec, prelude::*};

mod rpr {
    include!(concat!(env!("OUT_DIR"), "/rpr.rs"));
}

use rpr::*;

federate!(run);

async fn run(mut federate: Federate) -> Result {
    Aircraft::publish()?;
    Platform::subscribe()?;
    let own = Aircraft::register()?;
    let index = rti::get_identity().index as u16;
    federate.regulate_and_constrain(1.0).await?;

    let mut aircraft =
        Aircraft { force_identifier: ForceIdentifierEnum8::Friendly, ..Aircraft::default() };
    aircraft.entity_identifier.entity_number = index;
    aircraft.marking.marking_data[..4].copy_from_slice(b"UFO-");
    aircraft.marking.marking_data[4] = b'0' + index as u8;
    aircraft.articulated_parameters_array.push(ArticulatedParameterStruct::default());
    own.update(&aircraft, Stamp::UNTIMED)?;

    let mut seen = None;
    for second in 1..=5_u16 {
        let mut spatial = SpatialRvStruct::default();
        spatial.world_location.x = f64::from(1000 * index + second);
        spatial.velocity_vector.y_velocity = 250.0;
        aircraft.spatial = SpatialVariantStruct::DrmRvw(spatial);
        own.update_only(&[Aircraft::SPATIAL], &aircraft, Stamp::UNTIMED)?;

        for event in federate.advance_to(second.into()).await? {
            let Some(update) = event.reflection::<Platform>() else { continue };
            match &mut seen {
                None => seen = Some(update.values()?),
                Some(platform) => update.apply_to(platform)?,
            }
        }
    }

    let platform = seen.ok_or("no platform was seen")?;
    let SpatialVariantStruct::DrmRvw(spatial) = &platform.spatial else {
        return Err("the platform has not moved".into());
    };
    println!(
        "{} {:?}",
        platform.marking.marking_data[..5].escape_ascii(),
        platform.force_identifier
    );
    record("entity", platform.entity_identifier.entity_number)?;
    record("parts", platform.articulated_parameters_array.len() as u32)?;
    record("x", spatial.world_location.x)?;
    record("y_velocity", spatial.velocity_vector.y_velocity)?;
    record("spatial_bytes", SpatialVariantStruct::encode(&platform.spatial).len() as u32)
}
