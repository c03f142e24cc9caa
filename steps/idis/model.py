"""The IDIS object model, by the names that the steps use."""

from meterbench.specs.object_model import object_model

OBJECTS = object_model("idis")
