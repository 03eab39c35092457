"""The class of each known object instance.

The RTI cannot be asked: an instance that is removed later in a batch is already unknown to it when
the model reads that instance's last update.
"""

from wasmfed import rti
from wasmfed._errors import RtiError

classes: dict[int, int] = {}


def subject_of(callback: rti.Callback) -> tuple[int, int] | None:
    """Takes note of a callback, and returns the instance that it is about, with its class."""
    about = callback.value
    if isinstance(about, rti.Discovery):
        classes[about.object] = about.object_class
    elif not isinstance(about, rti.Reflection | rti.Removal | rti.ObjectAttributes | rti.Ownership):
        return None
    look_up = classes.pop if isinstance(about, rti.Removal) else classes.get
    if (known_as := look_up(about.object, None)) is not None:
        return about.object, known_as
    try:
        # An instance registered through the untyped services is not remembered.
        return about.object, rti.get_known_object_class_handle(about.object)
    except RtiError:
        return None
