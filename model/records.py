"""The base of all that is saved as JSON."""

from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator

from crackfront.model.arrays import Floats

FORMAT_VERSION = 1


def _frozen_array(values: Any) -> Floats:
    if type(values) is np.ndarray and not values.flags.writeable:
        return values
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


Array = Annotated[Floats, PlainValidator(_frozen_array), PlainSerializer(np.ndarray.tolist)]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)
