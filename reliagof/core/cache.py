"""A bounded store of pivotal null distributions, safe to use from several threads."""

import threading
from collections import OrderedDict
from collections.abc import Hashable

from reliagof.core.arrays import FloatArray, read_only


class ArrayCache:
    """Keeps the arrays used most recently, up to `capacity` bytes."""

    _OVERHEAD = 1024  # For the key, so that countless tiny arrays are bounded too.

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._size = 0
        self._arrays: OrderedDict[Hashable, FloatArray] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> FloatArray | None:
        with self._lock:
            array = self._arrays.get(key)
            if array is not None:
                self._arrays.move_to_end(key)
            return array

    def put(self, key: Hashable, array: FloatArray) -> None:
        with self._lock:
            if key in self._arrays or array.nbytes > self._capacity:
                return
            self._arrays[key] = read_only(array.copy())
            self._size += array.nbytes + self._OVERHEAD
            while self._size > self._capacity:
                self._size -= self._arrays.popitem(last=False)[1].nbytes + self._OVERHEAD

    def clear(self) -> None:
        with self._lock:
            self._arrays.clear()
            self._size = 0


NULL_CACHE = ArrayCache(capacity=64 * 2**20)
