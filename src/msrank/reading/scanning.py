"""A quick pass over text, to find the lines that Arrow would refuse or misread."""

import numpy as np
from numpy.typing import NDArray

from msrank.arrays import Integers
from msrank.compiling import kernel

PLAIN, EMPTY, ODD = 0, 1, 2
_QUOTE, _SPACE, _TAB, _LF, _CR = b'" \t\n\r'


@kernel
def sort_lines(data: NDArray[np.uint8], mark: int, width: int) -> tuple[Integers, NDArray[np.uint8]]:
    """Where each line starts, and its kind. `data` ends with a line end.

    A line is plain if it has `width` cells, not all blank, and each quotation that opens a cell
    closes it too.
    """
    starts, kinds = np.empty(data.size + 1, np.int32), np.empty(data.size, np.uint8)
    one, place, count = np.uint64(1), np.uint64(0), 0
    while place < data.size:
        starts[count] = begin = place
        cells, is_odd = 1, False
        while True:
            while data[place] > _QUOTE:  # most bytes
                cells += data[place] == mark
                place += one
            byte = data[place]
            before = data[place - one] if place > begin else np.uint8(mark)
            if (byte == _LF) | (byte == _CR):
                is_odd |= (mark == _SPACE) & (before == _SPACE)
                break
            if byte == _QUOTE and before == mark:
                while byte == _QUOTE:  # once more for each doubled mark
                    place += one
                    while (data[place] != _QUOTE) & (data[place] != _LF) & (data[place] != _CR):
                        place += one
                    is_odd |= data[place] != _QUOTE
                    place += np.uint64(data[place] == _QUOTE)
                    byte = data[place]
                is_odd |= (byte != mark) & (byte != _LF) & (byte != _CR)
            else:
                is_odd |= (before == _SPACE) & ((byte == _QUOTE) | (mark == _SPACE) & (byte == _SPACE))
                is_odd |= (mark == _SPACE) & (byte == _TAB)
                cells += byte == mark
                place += one
        filled = begin
        while filled < place and (data[filled] <= _SPACE or data[filled] == mark or data[filled] == _QUOTE):
            filled += one
        is_odd |= (cells != width) | (filled == place)
        kinds[count] = EMPTY if place == begin else ODD if is_odd else PLAIN
        place += one
        place += np.uint64(byte == _CR and place < data.size and data[place] == _LF)
        count += 1
    starts[count] = place
    return starts[: count + 1], kinds[:count]
