"""An ALSA device of files, for a phone that cannot play a file by itself."""

import array
import os
import select
import threading
from pathlib import Path

from .host import Host
from .tone import FRAME, RATE, tone


def add_sound_card(host: Host, home: Path, hertz: int, recording: Path) -> None:
    """It is the default device of programs with this $HOME, and its microphone hears a tone."""
    microphone = home / "microphone"
    (home / ".asoundrc").write_text(f"""pcm.!default {{
        type asym
        capture.pcm {{ type file slave.pcm null file "/dev/null" infile "{microphone}" }}
        playback.pcm {{ type file slave.pcm null format wav file "{recording}" }}
    }}""")
    os.mkfifo(microphone)
    pipe = os.open(microphone, os.O_RDWR)
    frame, stop = array.array("h", tone(hertz)[:FRAME]).tobytes(), threading.Event()

    # ALSA's null device has no clock, so the pipe sets the pace.
    def speak() -> None:
        while not stop.wait(FRAME / RATE):
            if not select.select([pipe], [], [], 0)[0]:
                os.write(pipe, frame)

    speaker = threading.Thread(target=speak, daemon=True)
    speaker.start()
    host.cleanup.callback(os.close, pipe)
    host.cleanup.callback(speaker.join)
    host.cleanup.callback(stop.set)
