//! A test federate that uses files and misbehaves, as its parameters tell it to.
//!
//! Each of the parameters `first`, `a`, `b` and `last` is a script: commands with `;` between
//! them. It runs `first` at time 0, and raises the decision `way` at time 1. Then it runs the
//! script of its option, `a` or `b`, on each of its `days`. It rests for long enough to merge, and
//! runs `last`. What a command gives, or its error, is printed on a line.

mod files;
mod mischief;
mod wasi;

use wasmfed_sdk::prelude::*;

fom!("rogue.fed");
federate!(run);

const DAYS_OF_REST: u32 = 20;

#[derive(Default)]
struct Rogue {
    /// The file that it keeps open between steps.
    held: Option<std::fs::File>,
    /// How many names it has made up.
    names: u64,
    is_restored: bool,
}

async fn run(mut federate: Federate) -> Result {
    Thing::publish()?;
    Note::publish()?;
    Note::subscribe()?;
    federate.regulate_and_constrain(1.0).await?;
    let mut rogue = Rogue::default();
    rogue.play("first", &mut federate).await?;
    federate.advance_to(1.0).await?;
    let way = federate.decide("way", &["a", "b"]).await?;
    for _ in 0..parameter::<Option<u32>>("days")?.unwrap_or(1) {
        federate.advance_to(federate.time() + 1.0).await?;
        rogue.play(way, &mut federate).await?;
    }
    for day in 0..DAYS_OF_REST {
        let tomorrow = federate.time() + 1.0;
        federate.with_state(&(day, rogue.names, rogue.is_restored)).advance_to(tomorrow).await?;
    }
    rogue.play("last", &mut federate).await
}

impl Rogue {
    async fn play(&mut self, script: &str, federate: &mut Federate) -> Result {
        let script = parameter::<Option<String>>(script)?.unwrap_or_default();
        for command in script.split(';').filter(|command| !command.is_empty()) {
            match Vec::from_iter(command.split_whitespace())[..] {
                ["tour"] => wasi::tour(),
                ["save"] => self.is_restored = federate.save("here").await? == Save::Restored,
                ["restore"] if self.is_restored => {}
                ["restore"] => _ = federate.restore("here").await?,
                ["exchange", times] => {
                    rti::enable_asynchronous_delivery()?;
                    for _ in 0..mischief::amount(times) {
                        Note {}.send(Stamp::UNTIMED)?;
                        federate.next_event().await;
                    }
                }
                ["flood", what, amount] => self.flood(what, mischief::amount(amount))?,
                ["commit", what, argument] => mischief::commit(what, argument),
                ref words => match self.use_files(words) {
                    Ok(None) => {}
                    Ok(Some(text)) => println!("{text}"),
                    Err(error) => println!("{}", files::describe(&error)),
                },
            }
        }
        Ok(())
    }
}
