"""Pictures into MP4 or GIF."""

import io
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from simulation import InputError

Pictures = Iterable[NDArray[np.uint8]]
_UNCHANGED = 255  # the transparent entry of a GIF's palette


def _mp4(pictures: Pictures, size: tuple[int, int], rate: int) -> bytes:
    """H.264 in the colours and profile that every slide program plays."""
    try:
        import av
    except ImportError:
        raise InputError(
            "MP4 needs an encoder. Install it with `pip install av`, or install Ratchet Lab with "
            "its 'video' extra. A .gif file needs neither."
        ) from None
    file = io.BytesIO()
    with av.open(file, "w", "mp4") as container:
        stream: Any = container.add_stream("libx264", rate, {"crf": "20", "preset": "veryfast"})
        stream.width, stream.height, stream.pix_fmt = *size, "yuv420p"
        # BT.709, and marked so: players guess by the size otherwise, and shift the colours.
        codec = stream.codec_context
        codec.colorspace = codec.color_primaries = codec.color_trc = 1
        for picture in pictures:
            frame = av.VideoFrame.from_ndarray(picture, "rgb24")
            container.mux(stream.encode(frame.reformat(format="yuv420p", dst_colorspace="ITU709")))
        container.mux(stream.encode())
    return file.getvalue()


def _gif(pictures: Pictures, size: tuple[int, int], rate: int) -> bytes:
    """Each picture holds only the pixels that changed, in a palette of its own."""
    parts, _ = GifImagePlugin.getheader(Image.new("P", size), info={"loop": 0})
    before = None
    for picture in pictures:
        differs = np.ones_like(picture, bool) if before is None else picture != before
        changed = differs[..., 0] | differs[..., 1] | differs[..., 2]
        changed[0, 0] = True  # a picture may not be empty
        few = Image.fromarray(picture[changed][None]).quantize(_UNCHANGED)
        indices = np.full(changed.shape, _UNCHANGED, np.uint8)
        indices[changed] = np.asarray(few)[0]
        image = Image.fromarray(indices)
        image.putpalette(bytes(few.getpalette() or ()).ljust(768, b"\0"))
        parts += GifImagePlugin.getdata(
            image,
            duration=1000 // rate,
            transparency=_UNCHANGED,
            disposal=1,
            include_color_table=True,
        )
        before = picture
    return b"".join([*parts, b";"])


class Format(NamedTuple):
    """How a kind of file is made."""

    encode: Callable[[Pictures, tuple[int, int], int], bytes]
    rate: int  # pictures a second
    size: tuple[int, int]  # unless another is asked for


# A GIF counts time in hundredths of a second, so 30 a second would be uneven.
FORMATS = {".mp4": Format(_mp4, 30, (1280, 720)), ".gif": Format(_gif, 25, (960, 540))}
