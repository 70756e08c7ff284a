//! Which of the inputs' items are shown together.

use mpscl_formats::{Inputs, Item, ReadError};

/// The items in turn, each alone but for those of a curve: namesakes that ask about 1, 2, 3 and
/// more sensors.
pub fn curves(inputs: &Inputs) -> impl Iterator<Item = Result<Vec<Item>, ReadError>> {
    let mut items = inputs.items().peekable();
    std::iter::from_fn(move || {
        Some(items.next()?.map(|first| {
            let mut curve = vec![first];
            while curve[0].question().sensor_limit() == Some(1)
                && let Some(Ok(next)) = items.next_if(|next| {
                    let limit = Some(curve.len() + 1);
                    (next.as_ref()).is_ok_and(|it| {
                        it.name == curve[0].name && it.question().sensor_limit() == limit
                    })
                })
            {
                curve.push(next);
            }
            curve
        }))
    })
}
